// What each mode adds to the module.
import type { Unit } from "../../src/emit/line.js";
import type { ModuleWriter } from "../../src/emit/module.js";
import { MODES } from "../../src/frontend/source.js";
import type { Mode } from "../../src/frontend/source.js";
import { capitalise } from "../../src/ir/spelling.js";
import type { Observer, Prepared } from "../prepare.js";
import { gradUnit } from "./grad.js";
import { hessianUnit, hvpUnit } from "./hessian.js";
import { jacobianUnit, tangentsUnit } from "./jacobian.js";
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
};

export function addExports(module: ModuleWriter, prepared: Prepared, after: Observer): void {
  const workers = new Workers(module, prepared, after);
  for (const mode of MODES.filter((it) => prepared.modes.includes(it))) {
    const name = module.declare(
      prepared.described.name + mode.split("-").map(capitalise).join(""),
      true,
    );
    const unit = EXPORTS[mode](workers, name);
    if (unit) module.add(unit, true);
  }
}
