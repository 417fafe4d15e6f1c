export { parseFrame } from "./frame.ts";
export { decodeJson, parseQuery } from "./json.ts";
export { homeOfHandle, homeOfId } from "./owners.ts";
export { quote, Refusal } from "./refusal.ts";
export * from "./routes.ts";
export { applySettings, type SettingsChange } from "./settings.ts";
export { validate } from "./validate.ts";
