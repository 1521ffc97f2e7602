// Test files share a process, so each leaves the globals and the runtime as it found them.
import { afterAll, vi } from "vitest";
import * as runtime from "../../src/runtime/index.js";

afterAll(() => {
  vi.restoreAllMocks().unstubAllGlobals().unstubAllEnvs().useRealTimers();
  runtime.throwOnDerivativeEvents(false);
  runtime.takeDerivativeEvents();
  runtime.releaseTape();
});
