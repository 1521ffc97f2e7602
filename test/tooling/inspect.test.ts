// What `adgen graph` and `adgen verify` make of sources as people have them.
import { expect, test } from "vitest";
import { subjectOf } from "../../cli/inspect/subject.js";
import { jobFor } from "../../src/files/outputs.js";
import { graphOf } from "../../transforms/explain/graph.js";
import { ESM_PROJECT, examplesIn, project, SQUARE } from "./support.js";

const subjectIn = (text: string, files = {}) =>
  subjectOf(jobFor(project({ ...ESM_PROJECT, "a.ts": text, ...files }).path("a.ad.ts"))!);

test("an index that is also the next value of the counter is drawn as it was written", async () => {
  const { prepared } = await subjectIn(examplesIn("../README.md").files["rosenbrock.ts"]);
  expect(graphOf(prepared!)).toContain('"v₂ = x[i + 1] - v₁"');
});

test("a source that imports assets can be run", async () => {
  const subject = await subjectIn(
    `import "./style.css"; import logo from "@/logo.svg"; import note from "./note.txt?raw";
export const seen = [logo, note, import.meta.env.DEV];\n${SQUARE}`,
    { "note.txt": "text" },
  );
  const { original } = await subject.load(["tangent"]);
  expect(original.seen).toEqual(["@/logo.svg", "text", undefined]);
});
