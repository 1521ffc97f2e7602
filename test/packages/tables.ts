// The calls that the sweep makes of the smaller packages, and the exports that it leaves out.
import { callsFrom, each } from "./sweep.js";

const X = [0.9, 1.7, 2.2, 3.6, 5.1, 6.3];
const INPUTS = [
  { x: X, y: [2.1, 3.7, 3.2, 8.3, 9.9, 7.4], s: 1.3, t: 0.31, u: 2.4 },
  { x: X.map((it) => it * it), y: [5.5, 1.2, 4.1, 2.6, 9.3, 0.7], s: 0.6, t: 0.83, u: 3.7 },
];
const PAIRS = "x.map((it, k) => [it, y[k]])";
const SEEDED = "(() => { let n = 0.2; return () => (n = (n + 0.618) % 1); })()";

export const statistics = {
  opening: 'import * as lib from "simple-statistics";',
  leftOut:
    "BayesianClassifier bayesian approxEqual chiSquaredGoodnessOfFit factorial sign uniqueCountSorted quantileRank quantileRankSorted sampleRankCorrelation wilcoxonRankSum permutationTest",
  calls: callsFrom(
    {
      ...each(
        `average averageSimple coefficientOfVariation extent geometricMean harmonicMean interquartileRange iqr logAverage mad max mean meanSimple median medianAbsoluteDeviation min mode modeFast numericSort product rms rootMeanSquare sampleKurtosis sampleSkewness sampleStandardDeviation sampleVariance scaledRootMeanSquare standardDeviation sum sumSimple variance`,
        "lib.#(y)",
      ),
      ...each("extentSorted maxSorted medianSorted minSorted modeSorted", "lib.#(x)"),
      ...each(
        "bernoulliDistribution cumulativeStdLogisticProbability cumulativeStdNormalProbability erf errorFunction gammaln inverseErrorFunction logit poissonDistribution probit",
        "lib.#(t)",
      ),
      ...each(
        "chunk ckmeans ckmeansBreaks combinations combinationsReplacement equalIntervalBreaks jenks sumNthPowerDeviations",
        "lib.#(y, 3)",
      ),
      ...each(
        "sampleCorrelation sampleCovariance weightedMean weightedStandardDeviation weightedVariance",
        "lib.#(x, y)",
      ),
      ...each("addToMean normalDistribution subtractFromMean zScore", "lib.#(s, u, t)"),
      ...each("kde kernelDensityEstimation", "lib.#(y)(u)"),
      ...each("sample sampleWithReplacement reservoirSample", `lib.#(y, 3, ${SEEDED})`),
      ...each("shuffle shuffleInPlace", `lib.#(y, ${SEEDED})`),
      ...each("silhouette silhouetteMetric", `lib.#(${PAIRS}, [0, 0, 0, 1, 1, 1])`),
      ...each(
        "PerceptronModel perceptron",
        "(() => { const m = new lib.#(); m.train(x, 1); m.train(y, 0); return m.weights; })()",
      ),
      binomialDistribution: "lib.binomialDistribution(4, t)",
      bisect: "lib.bisect((it) => it - 0.3, -s, u, 100, 0.01)",
      combineMeans: "lib.combineMeans(s, 4, t, u)",
      combineVariances: "lib.combineVariances(s, t, 4, u, s, 6)",
      gamma: "lib.gamma(u) + lib.gamma(-t)",
      kMeansCluster: `lib.kMeansCluster(${PAIRS}, 2, ${SEEDED}).centroids`,
      linearRegression: `lib.linearRegression(${PAIRS})`,
      linearRegressionLine: "lib.linearRegressionLine({ m: s, b: t })(u)",
      permutationsHeap: "lib.permutationsHeap([s, t, u])",
      quantile: "[lib.quantile(y, t), ...lib.quantile(y, [t, 0.5])]",
      quantileSorted: "lib.quantileSorted(x, t)",
      quickselect: "(lib.quickselect(y, 2), y[2])",
      rSquared: `lib.rSquared(${PAIRS}, (it) => s * it + t)`,
      relativeError: "lib.relativeError(s, u)",
      tTest: "lib.tTest(x, u)",
      tTestTwoSample: "lib.tTestTwoSample(x, y, t)",
      weightedLinearRegression: `lib.weightedLinearRegression(${PAIRS}, x)`,
      weightedQuantile: "lib.weightedQuantile(y, x, t)",
    },
    INPUTS,
  ),
};

const variants = (stem: string) =>
  ["", "In", "Out", "InOut"].map((it) => `ease${stem}${it}`).join(" ");

export const ease = {
  opening: 'import * as lib from "d3-ease";',
  leftOut: "",
  calls: callsFrom(
    {
      ...each(
        ["easeLinear", ...["Bounce", "Circle", "Cubic", "Exp", "Quad", "Sin"].map(variants)].join(
          " ",
        ),
        "lib.#(t)",
      ),
      ...each(variants("Poly"), "[lib.#(t), lib.#.exponent(u)(t)]"),
      ...each(variants("Back"), "[lib.#(t), lib.#.overshoot(u)(t)]"),
      ...each(variants("Elastic"), "[lib.#(t), lib.#.amplitude(u).period(s)(t)]"),
    },
    INPUTS,
  ),
};

export const financial = {
  opening: 'import * as lib from "financial";',
  leftOut: "",
  calls: callsFrom(
    {
      ...each("fv pmt pv", "lib.#(t / 10, 10 * u, s, x[0], lib.PaymentDueTime.Begin)"),
      ...each("ipmt ppmt", "lib.#(t / 10, u, 24, 100 * s)"),
      irr: "lib.irr([-10 * u, ...y], 0.1, 1e-13)",
      mirr: "lib.mirr([-10 * u, ...y], t, s)",
      nper: "lib.nper(t / 10, -10 * u, 100 * s)",
      npv: "lib.npv(t, y)",
      rate: "lib.rate(10 * u, -s, 10, 0, lib.PaymentDueTime.End, 0.1, 1e-13)",
    },
    INPUTS,
  ),
};

export const complex = {
  opening: 'import { Complex } from "complex.js";',
  leftOut: "ceil floor round equals toString valueOf isNaN isZero isFinite isInfinite",
  calls: callsFrom(
    {
      ...each(
        "sign sqrt exp expm1 log sin cos tan cot sec csc asin acos atan acot asec acsc sinh cosh tanh coth csch sech asinh acosh atanh acoth acsch asech inverse conjugate neg clone",
        "new Complex(s, t).#()",
      ),
      ...each("abs arg toVector", "new Complex({ r: s, phi: t }).#()"),
      ...each("add sub mul div pow", "new Complex(s, t).#(new Complex([u, s])).#(t).toVector()"),
    },
    INPUTS,
  ),
};

const CURVE = "new Bezier(x[0], y[0], x[1], y[1], x[3], y[2], x[4], y[4])";
const POINTS = "{ x: x[0], y: y[0] }, { x: x[1], y: y[3] }, { x: x[4], y: y[2] }";

export const bezier = {
  opening: 'import { Bezier } from "bezier-js";',
  leftOut:
    "constructor getUtils valueOf toString toSVG verify coordDigest update computedirection simple project overlaps on intersects selfintersects curveintersects",
  calls: callsFrom(
    {
      ...each("get compute derivative dderivative normal curvature hull", `${CURVE}.#(t)`),
      ...each("length extrema bbox inflections", `${CURVE}.#()`),
      ...each("raise align", `${CURVE}.#().get(t)`),
      arcs: `${CURVE}.arcs(0.5)[0].r`,
      cubicFromPoints: `Bezier.cubicFromPoints(${POINTS}, t).get(0.4)`,
      getABC: `${CURVE}.getABC(t).A`,
      getLUT: `${CURVE}.getLUT(4)`,
      lineIntersects: `${CURVE}.lineIntersects({ p1: { x: u, y: -20 }, p2: { x: u + s, y: 20 } })`,
      offset: `${CURVE}.offset(t, s)`,
      outline: `${CURVE}.outline(t).curves[1].get(0.5)`,
      outlineshapes: `${CURVE}.outlineshapes(t)[0].forward.get(0.5)`,
      point: `${CURVE}.point(1)`,
      quadraticFromPoints: `Bezier.quadraticFromPoints(${POINTS}, t).get(0.4)`,
      reduce: `${CURVE}.reduce()[0].get(t)`,
      scale: `${CURVE}.split(0, 0.1).scale(s).get(t)`,
      setRatios: `(() => { const c = ${CURVE}; c.setRatios([1, s, u, 1]); return c.get(t); })()`,
      split: `${CURVE}.split(t).left.get(0.5)`,
      translate: `${CURVE}.translate({ x: s, y: u }, t, s).get(0.5)`,
    },
    INPUTS,
  ),
};

export const interpolate = {
  opening: 'import * as lib from "d3-interpolate";',
  leftOut:
    "interpolateCubehelix interpolateCubehelixLong interpolateDate interpolateHcl interpolateHclLong interpolateHsl interpolateHslLong interpolateLab interpolateRgb interpolateRgbBasis interpolateRgbBasisClosed interpolateRound interpolateString interpolateTransformCss interpolateTransformSvg",
  calls: callsFrom(
    {
      ...each("interpolate interpolateNumber interpolateHue", "lib.#(s, u)(t)"),
      ...each("interpolateArray interpolateNumberArray", "lib.#(x, y)(t)"),
      ...each("interpolateBasis interpolateBasisClosed interpolateDiscrete", "lib.#(y)(t)"),
      interpolateObject: "lib.interpolateObject({ a: s }, { a: u })(t)",
      interpolateZoom: "lib.interpolateZoom(x.slice(0, 3), y.slice(0, 3))(t)",
      piecewise: "lib.piecewise(lib.interpolateNumber, y)(t)",
      quantize: "lib.quantize(lib.interpolateNumber(s, u), 4)",
    },
    INPUTS,
  ),
};
