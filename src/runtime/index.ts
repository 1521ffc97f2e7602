// For users.
export { stopGradient } from "./detach.js";
export { takeDerivativeEvents, throwOnDerivativeEvents } from "./events.js";
export type { DerivativeEvent } from "./events.js";
export type { SparseMatrix } from "./linear/pattern.js";
export { zerosLike } from "./shadow.js";
export type { Shadow } from "./shadow.js";
export { peakTapeSize, releaseTape, setTapeLimit } from "./tape.js";
export type { Verification } from "./verdict.js";
export { verifyDerivatives } from "./verify.js";

// For generated files. They must keep running on later releases, so nothing here may be removed or
// change its meaning.
export { position } from "./arithmetic.js";
export { Checkpoints } from "./checkpoints.js";
export {
  checkApart,
  checkDense,
  checkPrimitives,
  checkShadow,
  checkSharing,
  checkUnchanged,
} from "./checks.js";
export { hasKeys } from "./containers.js";
export { joinNodes, residue } from "./dependencies.js";
export { checkFactors, checkFinite, noteEvent } from "./events.js";
export { checkFields, checkGetters, overridesAccessor, watchNumbers } from "./fields.js";
export { FixedPoint } from "./fixed-point.js";
export { linearise } from "./implicit.js";
export type { Linearisation } from "./implicit.js";
export { closeGradient, hessianOf, hvpOf, openGradient } from "./hessian.js";
export { jacobianOf, rowsOf } from "./jacobian.js";
export type { Journal } from "./journal.js";
export { Kernel } from "./kernel.js";
export { MovingShadows } from "./moving.js";
export { tangentsOf } from "./passes.js";
export { watchFunctions } from "./replaced.js";
export { shadowsOf } from "./shadow.js";
export { sparseHessianOf, sparseJacobianOf } from "./sparse.js";
export { closeTape, openTape } from "./tape.js";
export type { Tape } from "./tape.js";
export { tracedProgram } from "./traced-program.js";
export { addShadow, clearShadow, copyShadow, refitShadow } from "./transfer.js";
