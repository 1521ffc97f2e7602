// Outputs whose source is gone. Left in place, they would be imported as if they were current.
import fs from "node:fs";
import { isIntact } from "../../src/files/header.js";
import type { Job } from "../../src/files/job.js";
import { orphanProblem } from "../../src/files/outputs.js";
import { filesOf, isFile } from "../../src/files/paths.js";
import { messageOf, type Problem } from "../../src/report/problem.js";
import type { Outcome } from "./generate.js";

function outcomeOf(job: Job, status: Outcome["status"], ...problems: Problem[]): Outcome {
  return { job, status, problems, observations: new Map([[job.source, "absent"]]) };
}

export function reportOrphan(orphan: Job): Outcome {
  return outcomeOf(
    orphan,
    "orphaned",
    orphanProblem(orphan, "invalid", "Run adgen without --check, or delete it."),
  );
}

/** Removes the files of `orphan`, unless they may hold someone's work. */
export function removeOrphan(orphan: Job): Outcome {
  const kept = (why: string): Outcome =>
    outcomeOf(
      orphan,
      "orphaned",
      orphanProblem(orphan, "warning", `${why} Delete it if you do not need it.`),
    );
  const files = filesOf(orphan.output).filter(isFile);
  if (!files.every(isIntact)) return kept("It is left alone, since it may have been edited.");
  try {
    for (const file of files) fs.rmSync(file);
  } catch (error) {
    return kept(`It cannot be removed (${messageOf(error).split(",")[0]}).`);
  }
  return outcomeOf(orphan, "removed");
}
