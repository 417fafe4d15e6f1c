const LOCALE = "en-US";

/** Rounded to whole units, but never to fewer than three digits. */
export function figure(amount: number): string {
  return amount.toLocaleString(LOCALE, {
    maximumFractionDigits: 0,
    maximumSignificantDigits: 3,
    roundingPriority: "morePrecision",
  });
}

export function percent(share: number): string {
  return share.toLocaleString(LOCALE, { style: "percent", maximumFractionDigits: 1 });
}
