export { CoordinatorObject } from "./coordinator-object.ts";

/** Coordinators are reached through their binding alone. */
export default {
  fetch: (): Response => new Response("Not found", { status: 404 }),
} satisfies ExportedHandler;
