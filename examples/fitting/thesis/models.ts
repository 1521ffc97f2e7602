export type Model = "bellman" | "irreversible" | "barnes" | "gasoil" | "reversible" | "pinene";

/** Writes the right-hand side of y' = F(y; p) into `slope`. `initial` is y at the first time. */
export function rates(
  model: Model,
  y: number[],
  p: number[],
  initial: number[],
  slope: number[],
): void {
  switch (model) {
    case "bellman":
      slope[0] = p[0] * (126.2 - y[0]) * (91.9 - y[0]) ** 2 - p[1] * y[0] ** 2;
      break;
    case "irreversible":
      slope[0] = -p[0] * y[0];
      slope[1] = p[0] * y[0] - p[1] * y[1];
      break;
    case "barnes":
      slope[0] = p[0] * y[0] - p[1] * y[0] * y[1];
      slope[1] = p[1] * y[0] * y[1] - p[2] * y[1];
      break;
    case "gasoil":
      slope[0] = -(p[0] + p[2]) * y[0] ** 2;
      slope[1] = p[0] * y[0] ** 2 - p[1] * y[1];
      break;
    case "reversible":
      slope[0] = -p[0] * y[0] + p[1] * y[1];
      slope[1] = p[0] * y[0] - (p[1] + p[2]) * y[1] + p[3] * (initial[0] - y[0] - y[1]);
      break;
    case "pinene":
      slope[0] = -(p[0] + p[1]) * y[0];
      slope[1] = p[0] * y[0];
      slope[2] = p[1] * y[0] - (p[2] + p[3]) * y[2] + p[4] * y[4];
      slope[3] = p[2] * y[2];
      slope[4] = p[3] * y[2] - p[4] * y[4];
      break;
  }
}
