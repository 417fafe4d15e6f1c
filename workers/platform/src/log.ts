/** One line of JSON, which Workers Logs indexes by field. Users' text stays inside its strings. */
export function log(event: string, fields: object): void {
  console.log(JSON.stringify({ event, ...fields }));
}

export function logFailure(event: string, error: unknown, fields: object = {}): void {
  console.error(JSON.stringify({ event, ...fields, error: (error as Error)?.stack ?? String(error) }));
}
