class Vector {
  constructor(
    readonly x: number,
    readonly y: number,
  ) {}

  plus(other: Vector): Vector {
    return new Vector(this.x + other.x, this.y + other.y);
  }

  times(factor: number): Vector {
    return new Vector(this.x * factor, this.y * factor);
  }

  get length(): number {
    return Math.sqrt(this.x * this.x + this.y * this.y);
  }
}

/** @differentiable grad */
export function particles(x: number[]): number {
  let spread = 0;
  for (let k = 0; k < x.length; k += 2) {
    let position = new Vector(2 + x[k], x[k + 1]);
    let velocity = new Vector(0, 0.7);
    for (let step = 0; step < 100; step++) {
      const distance = position.length;
      velocity = velocity.plus(position.times(-0.01 / (distance * distance * distance)));
      position = position.plus(velocity.times(0.01));
    }
    spread += position.length;
  }
  return spread;
}
