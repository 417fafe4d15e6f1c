import { useState } from "preact/hooks";

/** A string that outlives a reload. Where the browser forbids storage, it lasts until the next one. */
export function useStored(
  area: "localStorage" | "sessionStorage",
  name: string,
): [string, (value: string) => void] {
  const key = `unknot.${name}`;
  const [value, setValue] = useState(() => ifAllowed(() => window[area].getItem(key)) ?? "");
  const store = (next: string): void => {
    setValue(next);
    ifAllowed(() => (next ? window[area].setItem(key, next) : window[area].removeItem(key)));
  };
  return [value, store];
}

function ifAllowed<Value>(use: () => Value): Value | undefined {
  try {
    return use();
  } catch {
    return undefined;
  }
}
