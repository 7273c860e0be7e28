/** What one client may ask of the console. docs/console.md states these, and a test keeps the two in step. */
export const limits = {
  bodyBytes: 1024 * 1024,
  xmlDepth: 32,
  searchLength: 2048,
  searchConditions: 200,
  sessionsPerUser: 1000,
  /** In a row, for one name from one address. */
  failedLogins: 10,
  lockoutSeconds: 60,
  gracePeriodMs: 600_000,
  pendingActions: 1000,
  connectionsPerAddress: 1000,
  /** Of the requests that are being received or served. */
  bodyBytesPerAddress: 32 * 1024 * 1024,
  passwordChecksPerAddress: 16,
  followDepth: 4,
  /** In one reply, with those that the links start from. */
  followedObjects: 10_000,
  /** Of each, in one request. */
  optionsOrNewBricks: 2000,
  tagDepth: 100,
} as const;
