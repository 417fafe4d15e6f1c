export type { CycleMember, Discipline, EndReason, Mode } from "@unknot/core";
export type { ErrorCode } from "@unknot/protocol";
export type { Transport } from "./channel.ts";
export { type Client, connect } from "./client.ts";
export type { ServiceBinding, Target } from "./endpoint.ts";
export { DeadlockError, LeaseLostError, LockTimeoutError, UnknotError } from "./errors.ts";
export type {
  BeginOptions,
  CommitOptions,
  ConnectOptions,
  GetOptions,
  LockOptions,
  TransactionOptions,
  WithLockOptions,
  WriteOptions,
} from "./options.ts";
export type { Grant, Transaction } from "./transaction.ts";
export {
  type Lock,
  type LockInfo,
  LockManager,
  type LockManagerOptions,
  type LockManagerSnapshot,
  type LockRequestOptions,
} from "./web-locks.ts";
