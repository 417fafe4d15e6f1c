export { gateway as default } from "./gateway/gateway.ts";
export { DirectoryObject } from "./namespace/directory-object.ts";
export { NamespaceObject } from "./namespace/namespace-object.ts";
export { ArchiveObject } from "./recovery/archive/archive-object.ts";
export { SiteObject } from "./site/site-object.ts";
