import type { VNode } from "preact";
import { useContext, useEffect, useState } from "preact/hooks";
import { goTo, type Route } from "../route.ts";
import { adminOf, SessionContext } from "../session.ts";

export function NamespacePicker({ route }: { route: Route }): VNode {
  const { token } = useContext(SessionContext);
  const [names, setNames] = useState<readonly string[]>([]);
  useEffect(() => {
    const show = (listed: readonly string[]): void => {
      setNames(listed);
      // A token for one namespace should not open on another's refusal.
      const [first] = listed;
      if (!location.hash && first && !listed.includes(route.namespace)) goTo({ ...route, namespace: first });
    };
    // The view below meets the same failure, and reports it.
    adminOf(route.namespace, token)
      .namespaces()
      .then(show, () => undefined);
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
