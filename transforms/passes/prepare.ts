// The passes before differentiation: from a request to a checked and tidy typed program.
import { Activity } from "../../src/analysis/activity.js";
import { findObstacles } from "../../src/analysis/obstacles.js";
import { findLateWarnings, findWarnings } from "../../src/analysis/warnings.js";
import type { Diagnostic } from "../../src/diagnostics.js";
import type { Mode } from "../../src/files/job.js";
import { signatureOf } from "../../src/frontend/link/signature.js";
import { specialise } from "../../src/frontend/specialise/specialise.js";
import type { Catalogue } from "../../src/frontend/specialise/state/catalogue.js";
import type { Request } from "../../src/frontend/tags/request.js";
import type { Fn } from "../../src/ir/ir.js";
import { functionsFrom, walk } from "../../src/ir/walk.js";
import { callOriginals } from "./call-originals.js";
import { findFixedPointObstacles } from "../directives/fixed-point-obstacles.js";
import { expandDerivatives } from "../directives/flat.js";
import { freezeGlobals } from "./freeze-globals.js";
import { addGuards } from "../guards/guards.js";
import { refuseLastResorts } from "../guards/last-resorts.js";
import { chooseIndependent, chooseModes } from "../interface/independent.js";
import { describeInterface } from "../interface/interface.js";
import type { Interface } from "../interface/interface.js";
import { cleanUp } from "../optimise/clean-up.js";
import { inlineCalls } from "../optimise/inline.js";
import { shareCalls } from "../optimise/share-calls.js";
import { passThroughRoundings } from "./pass-through-roundings.js";
import { obstacleIn } from "../wasm/lower/support.js";

export const PASSES = ["lower", "specialise", "inline", "simplify", "tangent", "adjoint"] as const;
type PassName = (typeof PASSES)[number];
/** Sees the program after each pass. */
export type Observer = (pass: PassName, root: Fn) => void;

export interface Prepared {
  readonly root: Fn;
  readonly described: Interface;
  readonly modes: readonly Mode[];
}

/** Everything up to differentiation; `undefined` where it adds errors to `diagnostics`. */
export function prepare(
  catalogue: Catalogue,
  request: Request,
  diagnostics: Diagnostic[],
  after: Observer,
): Prepared | undefined {
  after("lower", catalogue.lower(request.declaration).code);
  const specialised = specialise(catalogue, request.declaration, request.name);
  const { fn: root, refusals } = specialised;
  diagnostics.push(...refusals);
  const signature = signatureOf(catalogue.linker, request.declaration, request.name);
  const independent = chooseIndependent(request, signature, root);
  passThroughRoundings(root, request.at);
  expandDerivatives(root);
  freezeGlobals(root);
  let activity = new Activity(root, independent);
  if (refuseLastResorts(activity)) activity = new Activity(root, independent);
  const obstacles = [...findObstacles(activity), ...findFixedPointObstacles(activity)];
  diagnostics.push(...obstacles);
  if (refusals.length + obstacles.length > 0) return undefined;
  after("specialise", root);

  const warnings = findWarnings(activity, request.name, request.at);
  addGuards(activity, signature);
  callOriginals(specialised, activity, (call) => request.target === "wasm" && !obstacleIn(call));
  creditPackages(catalogue, root);
  inlineCalls(root, (fn) => activity.isActiveFunction(fn));
  after("inline", root);
  cleanUp(root);
  if (shareCalls(root)) cleanUp(root);
  after("simplify", root);
  warnings.push(...findLateWarnings(root, () => new Activity(root, independent), request.at));
  const described = describeInterface(request.name, signature, independent, activity);
  const modes = chooseModes(request, described);
  diagnostics.push(...warnings);
  return { root, described, modes };
}

function creditPackages({ linker }: Catalogue, root: Fn): void {
  const { packages } = linker.source;
  for (const fn of functionsFrom(root))
    walk(fn.block, ({ at }) => at && packages.credit(at.file.path));
}
