import { childrenOf, placeOf, type TreeNode } from "@unknot/core";
import type { VNode } from "preact";

interface Props {
  readonly tree: TreeNode;
  /** A remark on a site or a coordinator, by its name. */
  readonly remark?: (name: string, kind: "site" | "coordinator") => string;
  readonly marked?: string;
}

export function Hierarchy(props: Props): VNode {
  return (
    <ul class="tree" aria-label="Hierarchy">
      <Branch {...props} path="root" />
    </ul>
  );
}

function Branch({ tree, path, ...rest }: Props & { path: string }): VNode {
  const isSite = typeof tree === "string";
  const name = isSite ? tree : path;
  const kind = isSite ? "site" : "coordinator";
  return (
    <li>
      <div>
        <span class={`${kind}${name === rest.marked ? " marked" : ""}`}>{name}</span>
        <small>
          {[isSite ? "site" : `coordinator beside ${placeOf(tree)}`, rest.remark?.(name, kind)]
            .filter(Boolean)
            .join(" · ")}
        </small>
      </div>
      {!isSite && (
        <ul>
          {childrenOf(tree).map((child, index) => (
            <Branch key={index} {...rest} tree={child} path={`${path}/${index}`} />
          ))}
        </ul>
      )}
    </li>
  );
}
