export { parseFrame } from "./frame.ts";
export { decodeJson, parseQuery } from "./json.ts";
export { openApiDocument } from "./openapi.ts";
export { homeOfHandle, homeOfId } from "./owners.ts";
export { quote, Refusal } from "./refusal.ts";
export * from "./routes.ts";
export { applySettings, reviveSettings, type SettingsChange } from "./settings.ts";
export { validate } from "./validate.ts";
