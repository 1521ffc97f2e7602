// Every file under fixtures/<group>/ is tested here; fixtures/README.md says what it must export.
import path from "node:path";
import { describe, expect, test } from "vitest";
import { isError } from "../src/report/problem.js";
import type { Problem } from "../src/report/problem.js";
import { formatProblem } from "../src/report/render.js";
import {
  Batch,
  fixturesIn,
  groups,
  isRefusal,
  markedLines,
  outputOf,
  STRICT,
} from "./support/fixtures.js";
import { typeProblems } from "./support/types.js";

const batch = new Batch(groups().flatMap(fixturesIn));

/** A cause in another file counts at the call that leads to it. */
function linesOf(problems: readonly Problem[], source: string) {
  const lines = problems.map(
    (it) => [...it.calls, it].findLast(({ file }) => file === source)?.line,
  );
  return [...new Set(lines)].sort((a = 0, b = 0) => a - b);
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
    const outputs = await batch.outputs(accepted);
    expect(typeProblems(STRICT, [...accepted, ...outputs.keys()], outputs)).toEqual([]);
  });
});
