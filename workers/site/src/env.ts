export interface Env {
  readonly SITES: DurableObjectNamespace;
  readonly NAMESPACES: DurableObjectNamespace;
  readonly DIRECTORY: DurableObjectNamespace;
  readonly COORDINATORS: DurableObjectNamespace;
  /** When set, every `/v1` route needs it as a bearer token. */
  readonly UNKNOT_TOKEN?: string;
}
