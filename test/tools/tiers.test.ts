import { afterEach, expect, test, vi } from "vitest";
import { provideBaseImages } from "../../tools/base-image";
import { needs } from "../support/needs";
import { testStack } from "../support/pulumi";

afterEach(() => vi.unstubAllEnvs());

test("the fast tier fails a test that asks for Pulumi or a container, and says where it belongs", async () => {
  vi.stubEnv("PULUMI_GLUSTER_TEST_TIER", "fast");
  await expect(testStack({ program: "" })).rejects.toThrow("*.pulumi.test.ts");
  await expect(provideBaseImages()).rejects.toThrow("*.slow.test.ts");
  expect(() => needs("containers")).toThrow("*.slow.test.ts");
});
