// What each mode adds to the module.
import type { Span } from "../../src/diagnostics.js";
import type { Unit } from "../../src/emit/line.js";
import type { ModuleWriter } from "../../src/emit/module.js";
import { relativePath } from "../../src/files/paths.js";
import { MODES } from "../../src/frontend/tags/modes.js";
import type { Mode } from "../../src/frontend/tags/modes.js";
import type { Fn } from "../../src/ir/ir.js";
import { capitalise } from "../../src/ir/spelling.js";
import { positionOf } from "../../src/report/locate.js";
import { reportKinks } from "../checked/kinks.js";
import { reportNonFinite } from "../checked/non-finite.js";
import { smoothKinks } from "../kinks/smooth.js";
import type { Observer, Prepared } from "../passes/prepare.js";
import { gradUnit } from "./grad.js";
import { hessianUnit, hvpUnit } from "./hessian.js";
import { jacobianUnit, tangentsUnit } from "./jacobian.js";
import { roundingUnit } from "./rounding.js";
import { sparseHessianUnit, sparseJacobianUnit } from "./sparse.js";
import { Workers } from "./workers.js";

/** Each returns its export, unless that is one of the workers. */
const EXPORTS: Record<Mode, (workers: Workers, name: string) => Unit | undefined> = {
  tangent: (workers) => void workers.tangent(),
  adjoint: (workers) => void workers.adjoint(),
  grad: gradUnit,
  jacobian: jacobianUnit,
  tangents: tangentsUnit,
  hvp: hvpUnit,
  hessian: hessianUnit,
  "sparse-jacobian": sparseJacobianUnit,
  "sparse-hessian": sparseHessianUnit,
  rounding: roundingUnit,
};

/** With `checkedIn`, the code reports events, at positions that start from that folder. */
export function addExports(
  module: ModuleWriter,
  prepared: Prepared,
  after: Observer,
  checkedIn?: string,
  offload?: (root: Fn) => void,
): void {
  const positionText = (at: Span): string => {
    const { file, line, column } = positionOf(at);
    return `${relativePath(checkedIn!, file)}:${line}:${column}`;
  };
  const workers =
    checkedIn === undefined
      ? new Workers(module, prepared, after, undefined, offload)
      : new Workers(module, reportKinks(prepared, positionText), after, (root) =>
          reportNonFinite(root, positionText),
        );
  const { root } = workers.prepared;
  smoothKinks(root, () => workers.analyse(root));
  for (const mode of MODES.filter((it) => prepared.modes.includes(it))) {
    const name = module.declare(
      prepared.described.name + mode.split("-").map(capitalise).join(""),
      true,
    );
    const unit = EXPORTS[mode](workers, name);
    if (unit) module.add(unit, true);
  }
}
