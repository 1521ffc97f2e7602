// The linear model ‖Jp + f‖ of the residuals' norm after a step p, as Levenberg–Marquardt needs it.

/** The step p that minimises ‖Jp + f‖² + damping ‖Dp‖². */
export interface Minimum {
  readonly step: Float64Array;
  /** The root of vᵀ(JᵀJ + damping D²)⁻¹v. */
  readonly inverseNorm: (v: Float64Array) => number;
}

/** All its vectors but `columnNorms` have the unknowns in the given `order`. */
export interface LinearModel {
  readonly columnNorms: Float64Array;
  readonly order: Int32Array;
  /** Whether the undamped step is surely the only one. */
  readonly isRegular: boolean;
  /** Jᵀf / unit */
  readonly gradient: (unit: number) => Float64Array;
  /** ‖Jp‖ */
  readonly change: (step: Float64Array) => number;
  readonly minimum: (scale: Float64Array, damping: number) => Minimum;
}
