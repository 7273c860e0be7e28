/**
 * Every next step in an error that names an option or a call of this SDK. A tool that is built on the SDK has other
 * settings, and gives its own words in `ConnectOptions.advice`.
 */
export const sdkAdvice = {
  /** A request was not answered in time. */
  slowReply: "Check the console, or raise timeoutMs.",
  /** A reply is over the limit on size. */
  largeReply: "Use iterate() or a search, or raise maxReplyBytes.",
  /** A user with no administrative role was refused a read. */
  notAdministrator: "Grant this user an administrative role, or connect with filter.",
  /** Begins the sentence that says where to get the console's CA. */
  setCa: "Set caFile",
  /** The API of the wanted version is not at this address. */
  noApi: "Check url and apiVersion.",
  unknownPermit: "api.permits() lists them.",
};

export type Advice = typeof sdkAdvice;
