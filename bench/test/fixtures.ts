export function resultsOf(tables, more = {}) {
  return {
    format: 1,
    startedAt: "2026-01-02T03:04:05.000Z",
    quick: false,
    timeScale: 1,
    machine: "a test machine",
    peers: [],
    suites: Object.entries(tables).map(([id, rows]) => ({
      name: id,
      title: id,
      seconds: 1,
      tables: [
        { id, title: id, note: "", columns: Object.keys(rows[0]).map((key) => ({ key, label: key })), rows },
      ],
    })),
    ...more,
  };
}

export const PAIR = "2 across 2 sites";
