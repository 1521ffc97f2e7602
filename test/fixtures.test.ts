// Every file under fixtures/<group>/ is tested here; fixtures/README.md says what it must export.
import path from "node:path";
import { describe, expect, test } from "vitest";
import { isError } from "../src/report/problem.js";
import type { Problem } from "../src/report/problem.js";
import { formatProblem } from "../src/report/render.js";
import {
  Batch,
  groups,
  isHelper,
  markedLines,
  outputOf,
  sourcesIn,
  STRICT,
  UNCHECKED_INDEX,
} from "./support/fixtures.js";
import { typeProblems } from "./support/types.js";

const isRefusal = (source: string) => markedLines(source, "refused").length > 0;
const fixturesIn = (group: string) => sourcesIn(group).filter((source) => !isHelper(source));
const everyFixture = groups().flatMap(fixturesIn);
const batch = new Batch(everyFixture);
const uncheckedBatch = new Batch(everyFixture, undefined, UNCHECKED_INDEX);

/** A cause in another file counts at the call that leads to it. */
function linesOf(problems: readonly Problem[], source: string) {
  const lines = problems.map(
    (it) => [...it.calls, it].findLast(({ file }) => file === source)?.line,
  );
  return [...new Set(lines)].sort((a = 0, b = 0) => a - b);
}

async function outputsOf(compiler: Batch, sources: readonly string[]) {
  const outputs = new Map<string, string>();
  for (const source of sources) {
    const { code } = await compiler.compile(source);
    if (code !== undefined) outputs.set(outputOf(source), code);
  }
  return outputs;
}

describe.each(groups())("%s", (group) => {
  const accepted = fixturesIn(group).filter((source) => !isRefusal(source));

  describe.each(fixturesIn(group).map((it) => [path.basename(it, ".ts"), it]))(
    "%s",
    (_, source) => {
      test("is refused or warned about on the marked lines only", async () => {
        const { problems } = await batch.compile(source);
        const messages = `${problems.map((it) => formatProblem(it)).join("\n\n")}\n`;
        const warnings = problems.filter((it) => !isError(it));
        expect(problems.filter((it) => it.category === "internal" || !it.hint)).toEqual([]);
        expect(linesOf(problems.filter(isError), source), messages).toEqual(
          markedLines(source, "refused"),
        );
        expect(linesOf(warnings, source), messages).toEqual(markedLines(source, "warned"));
        if (problems.length > 0)
          await expect(messages).toMatchFileSnapshot(source.replace(/\.ts$/, ".txt"));
      });
      if (isRefusal(source)) return;

      test("has the right derivatives", () => batch.check(source));

      test("matches its snapshot", async () => {
        await expect(await batch.code(source)).toMatchFileSnapshot(outputOf(source));
      });
    },
  );
  if (accepted.length === 0) return;

  test("the sources and their outputs pass the type checker", async () => {
    const outputs = await outputsOf(batch, accepted);
    expect(typeProblems(STRICT, [...accepted, ...outputs.keys()], outputs)).toEqual([]);
  });

  test("the outputs add no error under noUncheckedIndexedAccess", async () => {
    const outputs = await outputsOf(uncheckedBatch, accepted);
    const found = typeProblems(UNCHECKED_INDEX, [...sourcesIn(group), ...outputs.keys()], outputs);
    // A private helper is copied as it stands, with any error that it has in the source.
    const inherited = new Set(
      found.filter(({ file }) => !outputs.has(file)).map(({ line }) => line),
    );
    expect(found.filter(({ line }) => !inherited.has(line))).toEqual([]);
  });

  test("the outputs do not depend on what else is compiled, or in which order", async () => {
    const reversed = accepted.toReversed();
    expect(await outputsOf(new Batch(reversed), reversed)).toEqual(
      await outputsOf(batch, accepted),
    );
  });
});
