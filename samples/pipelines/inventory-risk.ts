import { DAY_MS } from '../../shared/base/clock.ts';
import { Random } from '../random.ts';
import { csvFile, dayFrom, type SampleFile, type SampleOptions } from '../sample-files.ts';
import { type Series, stockRows, type Week } from '../stock-plan.ts';

const WEEKS = 50;
const locationTypes = ['DC', 'DC', 'RDC', 'PL'];

/**
 * A stock plan that runs half a year past today, and the nine tables beside it. Their sizes follow the
 * plan's: 500,000 stock rows bring 200,000 of DC history, 30,000 of capacity and 10,000 lanes.
 */
export function generate({
  today,
  stockRows: size = 2000,
}: SampleOptions & { stockRows?: number }): SampleFile[] {
  const random = new Random(3);
  const share = (fraction: number): number => Math.ceil(size * fraction);
  const weeks = Array.from({ length: WEEKS }, (_, index) => isoWeek(dayFrom(today, 7 * (index - WEEKS / 2))));
  const products = Array.from({ length: share(0.01) }, (_, index) => ({
    product_id: `FG-${1001 + index}`,
    product_desc: `Finished good ${index + 1}`,
    material_type_id: 'FERT',
  }));
  const locations = Array.from({ length: Math.max(4, share(0.002)) }, (_, index) => {
    const type = locationTypes[index % locationTypes.length] as string;
    return { location_id: `${type}${1001 + index}`, location: `Site ${index + 1}`, location_type: type };
  });
  const series = Array.from({ length: share(1 / WEEKS) }, (_, index): Series => {
    const { location_id, location_type } = locations[index % locations.length] as Omit<Series, 'product_id'>;
    return { product_id: `FG-${1001 + Math.floor(index / 2)}`, location_id, location_type };
  });
  const plants = series.filter(({ location_type }) => location_type === 'PL');
  const depots = series.filter(({ location_type }) => location_type !== 'PL');

  /** Rows for these series in turn; where there are more rows than places, a place has several. */
  const table = <Values>(among: Series[], fraction: number, span: Partial<Week>[], values: () => Values) =>
    Array.from({ length: among.length > 0 ? share(fraction) : 0 }, (_, index) => {
      const { product_id, location_id } = among[Math.floor(index / span.length) % among.length] as Series;
      return { product_id, location_id, ...span[index % span.length], ...values() };
    });
  const orZero = (most: number): number => (random.chance(0.1) ? 0 : random.between(1, most));
  const review = (): Record<string, number> => ({
    dependent_demand: orZero(400),
    projected_stock_calculated: random.between(-200, 900),
    safety_stock_sop: orZero(300),
    stock_on_hand: orZero(900),
  });
  return [
    csvFile('product', products),
    csvFile('location', locations),
    csvFile(
      'location_source',
      table(depots, 0.02, [{}], () => ({ transportation_lead_time: random.between(1, 6) })),
    ),
    csvFile(
      'production_source_header',
      table(plants, 0.01, [{}], () => ({ production_lead_time: random.between(1, 5) })),
    ),
    csvFile('review_dc_history', table(depots, 0.4, weeks, review)),
    csvFile('review_plant_history', table(plants, 0.2, weeks, review)),
    csvFile('review_component_history', table(plants, 0.16, weeks, review)),
    csvFile(
      'review_vendors_history',
      table(series, 0.1, weeks, () => ({ vendor_max_external_receipt: orZero(2000) })),
    ),
    csvFile(
      'review_capacity_history',
      table(plants, 0.06, weeks, () => ({ capacity_usage: orZero(160) })),
    ),
    csvFile('stock_status_v2', series.flatMap((each) => stockRows(each, weeks, random)).slice(0, size)),
  ];
}

/** A week belongs to the year that holds its Thursday. */
function isoWeek(day: string): Week {
  const date = new Date(day);
  const thursday = new Date(dayFrom(date, 4 - (date.getUTCDay() || 7)));
  const year = thursday.getUTCFullYear();
  return { year, week_num: 1 + Math.floor((thursday.getTime() - Date.UTC(year, 0, 1)) / (7 * DAY_MS)) };
}
