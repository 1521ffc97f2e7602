// `zerosLike`, `Shadow` and `stopGradient` are for users. The rest is for generated files, which must
// keep running on later releases, so nothing here may be removed or change its meaning.
export { position, stopGradient, times } from "./arithmetic.js";
export { checkShadow, checkSharing } from "./checks.js";
export { jacobianByColumns, jacobianByRows } from "./jacobian.js";
export { MovingShadows } from "./moving.js";
export { shadowsOf, zerosLike } from "./shadow.js";
export type { Shadow } from "./shadow.js";
export { closeTape, openTape } from "./tape.js";
export type { Tape } from "./tape.js";
export { addShadow, clearShadow, copyShadow, refitShadow } from "./transfer.js";
