// The six data sets of M. Rosemblun, Automatic Differentiation: Overview and Application to Systems
// of Parameterized Nonlinear Equations (Rice University, CRPC-TR92267, 1992), with its credits.
import type { Model } from "./models.js";

export interface DataSet {
  model: Model;
  t: number[];
  /** A row for each state. The first column is the initial value. */
  y: number[][];
  /** Where the thesis takes derivatives. */
  pBar: number[];
  /** Where its fits start. */
  p0: number[];
  /**
   * The minima of the misfit with fixed initial values, best first. The thesis prints none: they
   * come from SciPy with an eighth-order integrator at tolerance 1e-12.
   */
  minima: { p: number[]; sumOfSquares: number }[];
}

export const DATA_SETS: DataSet[] = [
  // Bellman et al. The values at t = 10, 12, 15, 20, 25 and 40 are illegible in our copy of the
  // thesis and were filled in from memory of the literature.
  {
    model: "bellman",
    t: [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40],
    y: [[0, 1.4, 6.3, 10.4, 14.2, 17.6, 21.4, 23.0, 27.0, 30.5, 34.4, 38.8, 41.6, 43.5, 45.3]],
    pBar: [1e-6, 1e-6],
    p0: [0.0001, 0.0001],
    minima: [{ p: [4.57432e-6, 0.000279021], sumOfSquares: 22.1814 }],
  },
  // Tjoa and Biegler. Damaged entries were repaired from the closed form at p = (5, 1).
  {
    model: "irreversible",
    t: [0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0],
    y: [
      [1, 0.606, 0.368, 0.223, 0.135, 0.082, 0.05, 0.03, 0.018, 0.011, 0.007],
      [0, 0.373, 0.564, 0.647, 0.669, 0.656, 0.624, 0.583, 0.539, 0.494, 0.451],
    ],
    pBar: [3, 4],
    p0: [3, 4],
    minima: [{ p: [5.00349, 1.0], sumOfSquares: 1.18584e-6 }],
  },
  // Van Domselaar and Hemker.
  {
    model: "barnes",
    t: [0.0, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 4.5, 5.0],
    y: [
      [1, 1.1, 1.3, 1.1, 0.9, 0.7, 0.5, 0.6, 0.7, 0.8, 1.0],
      [0.3, 0.35, 0.4, 0.5, 0.5, 0.4, 0.3, 0.25, 0.25, 0.3, 0.35],
    ],
    pBar: [2, 4, 4],
    p0: [2, 4, 4],
    minima: [
      { p: [0.860941, 2.07903, 1.81494], sumOfSquares: 0.164461 },
      { p: [1.6602, 5.241, 4.8896], sumOfSquares: 0.782088 },
    ],
  },
  // Tjoa and Biegler.
  {
    model: "gasoil",
    t: [
      0, 0.025, 0.05, 0.075, 0.1, 0.125, 0.15, 0.175, 0.2, 0.225, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5,
      0.55, 0.65, 0.75, 0.85, 0.95,
    ],
    y: [
      [
        1, 0.741, 0.588, 0.488, 0.417, 0.364, 0.323, 0.29, 0.263, 0.241, 0.222, 0.192, 0.169, 0.151,
        0.137, 0.125, 0.115, 0.099, 0.087, 0.078, 0.07,
      ],
      [
        0, 0.199, 0.281, 0.307, 0.307, 0.292, 0.271, 0.247, 0.223, 0.2, 0.178, 0.14, 0.11, 0.086,
        0.068, 0.054, 0.043, 0.029, 0.02, 0.014, 0.011,
      ],
    ],
    pBar: [6, 4, 1],
    p0: [6, 4, 1],
    minima: [{ p: [11.9976, 8.00363, 1.9989], sumOfSquares: 2.637e-6 }],
  },
  // Tjoa and Biegler.
  {
    model: "reversible",
    t: [
      0.0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8,
      0.85, 0.9, 0.95, 1.0,
    ],
    y: [
      [
        1, 0.824, 0.685, 0.575, 0.487, 0.417, 0.361, 0.316, 0.281, 0.253, 0.23, 0.213, 0.198, 0.187,
        0.178, 0.171, 0.165, 0.161, 0.157, 0.154, 0.152,
      ],
      [
        0, 0.094, 0.135, 0.165, 0.19, 0.209, 0.225, 0.237, 0.247, 0.255, 0.261, 0.266, 0.27, 0.273,
        0.276, 0.278, 0.279, 0.281, 0.282, 0.283, 0.283,
      ],
    ],
    pBar: [10, 10, 30, 30],
    p0: [10, 10, 30, 30],
    minima: [{ p: [3.99926, 1.99933, 39.8875, 19.929], sumOfSquares: 2.93531e-6 }],
  },
  // Tjoa and Biegler.
  {
    model: "pinene",
    t: [0, 1230, 3060, 4920, 7800, 10680, 15030, 22620, 36420],
    y: [
      [100, 88.35, 76.4, 65.1, 50.4, 37.5, 25.9, 14.0, 4.5],
      [0, 7.3, 15.6, 23.1, 32.9, 42.7, 49.1, 57.4, 63.1],
      [0, 2.3, 4.5, 5.3, 6.0, 6.0, 5.9, 5.1, 3.8],
      [0, 0.4, 0.7, 1.1, 1.5, 1.9, 2.2, 2.6, 2.9],
      [0, 1.75, 2.8, 5.8, 9.3, 12.0, 17.0, 21.0, 25.7],
    ],
    pBar: [5.8e-5, 2.6e-5, 1.6e-5, 0.00028, 4.6e-5],
    p0: [5.8e-5, 2.6e-5, 1.6e-5, 0.00028, 4.6e-5],
    minima: [
      { p: [5.92585e-5, 2.9634e-5, 2.04728e-5, 0.000274468, 3.99795e-5], sumOfSquares: 19.8722 },
    ],
  },
];

export const CAVEAT =
  "Repaired data: bellman at t = 10, 12, 15, 20, 25 and 40 is filled in from memory of the " +
  "literature, and irreversible from its closed form.";
