import { NAME_PATTERN } from "@unknot/protocol";
import { useEffect, useState } from "preact/hooks";

export const VIEWS = ["waits", "locks", "deadlocks", "cluster", "playground"] as const;
export type View = (typeof VIEWS)[number];

/** Kept in the URL's fragment, so that a link shows a colleague the same page. */
export interface Route {
  readonly namespace: string;
  readonly view: View;
}

export function linkTo({ namespace, view }: Route): string {
  return `#/${namespace}/${view}`;
}

export function goTo(route: Route): void {
  location.hash = linkTo(route);
}

function currentRoute(): Route {
  const [, namespace = "", view] = location.hash.split("/");
  return {
    namespace: NAME_PATTERN.test(namespace) ? namespace : "default",
    view: VIEWS.find((known) => known === view) ?? "waits",
  };
}

export function useRoute(): Route {
  const [route, setRoute] = useState(currentRoute);
  useEffect(() => {
    const follow = (): void => setRoute(currentRoute());
    follow();
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);
  return route;
}
