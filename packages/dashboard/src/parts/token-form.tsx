import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { Panel } from "./panel.tsx";
import { Text } from "./text.tsx";

interface Props {
  readonly problem?: string;
  readonly onSubmit: (token: string) => void;
}

export function TokenForm({ problem, onSubmit }: Props): VNode {
  const field = useRef<HTMLInputElement>(null);
  useEffect(() => field.current?.focus(), []);
  const submit = (event: Event): void => {
    event.preventDefault();
    onSubmit(field.current?.value.trim() ?? "");
  };
  return (
    <form class="token" onSubmit={submit}>
      <Panel
        title="This cluster needs a token"
        hint="It is kept for this tab alone, and sent only in a header."
      >
        {problem && (
          <p class="notice" role="alert">
            <Text value={problem} />
          </p>
        )}
        <div class="tools">
          <input
            ref={field}
            type="password"
            aria-label="Token"
            placeholder="Token"
            autocomplete="off"
            pattern="[ -~]+"
            title="A token has only printable ASCII characters."
            required
          />
          <button type="submit" class="primary">
            Open
          </button>
        </div>
      </Panel>
    </form>
  );
}
