import type { VNode } from "preact";
import { useContext, useEffect, useState } from "preact/hooks";
import { goTo, type Route } from "../route.ts";
import { adminOf, SessionContext, wantsToken } from "../session.ts";

export function NamespacePicker({ route }: { route: Route }): VNode {
  const { token, askForToken } = useContext(SessionContext);
  const [names, setNames] = useState<readonly string[]>([]);
  useEffect(() => {
    let isCurrent = true;
    const show = (listed: readonly string[]): void => {
      if (!isCurrent) return;
      setNames(listed);
      // A token for one namespace should not open on another's refusal.
      const [first] = listed;
      if (!location.hash && first && !listed.includes(route.namespace)) goTo({ ...route, namespace: first });
    };
    // Any other failure is for the view to report, which meets it too.
    const fail = (error: unknown): void => {
      if (!isCurrent || !wantsToken(error)) return;
      setNames([]);
      askForToken(error.message);
    };

    adminOf(route.namespace, token).namespaces().then(show, fail);
    return () => {
      isCurrent = false;
    };
  }, [token, route.namespace, route.view]);

  return (
    <select
      aria-label="Namespace"
      value={route.namespace}
      onChange={(event) => goTo({ ...route, namespace: event.currentTarget.value })}
    >
      {[...new Set([route.namespace, ...names])].sort().map((name) => (
        <option key={name}>{name}</option>
      ))}
    </select>
  );
}
