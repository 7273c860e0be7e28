export type { Backend, Capabilities } from "./backend";
export { BackendError, type BackendErrorCode, isBackendError } from "./errors";
export type * from "./host";
export type * from "./pool";
export type { BackendStorage } from "./storage";
