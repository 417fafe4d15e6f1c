export interface Env {
  readonly SITES: DurableObjectNamespace;
  readonly NAMESPACES: DurableObjectNamespace;
  readonly DIRECTORY: DurableObjectNamespace;
  readonly COORDINATORS: DurableObjectNamespace;
  readonly ARCHIVES: DurableObjectNamespace;
  /** Dumps and the log. Only they need it. */
  readonly ARCHIVE?: R2Bucket;
  /** The secret. Every `/v1` route needs it, or a token signed with it. */
  readonly UNKNOT_TOKEN?: string;
  /** `loopback`: serve this machine with no secret. Only the local cluster sets it. */
  readonly UNKNOT_OPEN?: string;
}
