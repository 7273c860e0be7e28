export type { Backend, Capabilities } from "./backend";
export { BackendError, type BackendErrorCode, isBackendError, lockMet } from "./errors";
export * from "./host";
export type * from "./pool";
export { createSimulation } from "./simulation";
export type { Simulation } from "./simulation/controls";
export type { BackendStorage } from "./storage";
