// Models of @stdlib's elementary functions, under their names there. A call keeps the package's
// value and takes its derivatives from the model, which is the same function in exact arithmetic.

export const acos = (x: number): number => Math.acos(x);
export const acosh = (x: number): number => Math.acosh(x);
export const asin = (x: number): number => Math.asin(x);
export const asinh = (x: number): number => Math.asinh(x);
export const atan = (x: number): number => Math.atan(x);
export const atan2 = (y: number, x: number): number => Math.atan2(y, x);
export const atanh = (x: number): number => Math.atanh(x);
export const cbrt = (x: number): number => Math.cbrt(x);
export const copysign = (x: number, y: number): number =>
  y < 0 || 1 / y < 0 ? -Math.abs(x) : Math.abs(x);
export const cos = (x: number): number => Math.cos(x);
export const cosh = (x: number): number => Math.cosh(x);
export const cosm1 = (x: number): number => Math.cos(x) - 1;
export const cospi = (x: number): number => Math.cos(Math.PI * x);
export const exp = (x: number): number => Math.exp(x);
export const exp10 = (x: number): number => 10 ** x;
export const exp2 = (x: number): number => 2 ** x;
export const expm1 = (x: number): number => Math.expm1(x);
export const hypot = (x: number, y: number): number => Math.hypot(x, y);
export const ldexp = (x: number, exponent: number): number => x * 2 ** Math.trunc(exponent);
export const ln = (x: number): number => Math.log(x);
export const log10 = (x: number): number => Math.log10(x);
export const log1p = (x: number): number => Math.log1p(x);
export const log2 = (x: number): number => Math.log2(x);
export const pow = (x: number, y: number): number => x ** y;
export const powm1 = (x: number, y: number): number => x ** y - 1;
export const sin = (x: number): number => Math.sin(x);
export const sinh = (x: number): number => Math.sinh(x);
export const sinpi = (x: number): number => Math.sin(Math.PI * x);
export const tan = (x: number): number => Math.tan(x);
export const tanh = (x: number): number => Math.tanh(x);
