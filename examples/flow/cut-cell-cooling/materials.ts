// Air and aluminium, in SI units.

export const AIR = { viscosity: 1.5e-5, density: 1.18, capacity: 1004.9, conductivity: 0.0254 };
export const SOLID_CONDUCTIVITY = 237;

/** In the heated solid, for each unit of volume. */
export const HEATING = 1000;
