// The config imports this, so it is read before serverPerWorker is called.
export const earlyId = process.env.SITE_ID;
