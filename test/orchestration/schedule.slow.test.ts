import { expect, test } from 'vitest';
import { onTimer } from '../../shared/orchestration/timer.ts';
import { source } from '../support/project.ts';
import { drain } from '../support/signals.ts';
import { TimedProject } from '../support/timed-project.ts';

/** Each occurrence is the UTC time at which it is due, and the local date that it is for. */
const cases = {
  // Clocks go from 02:00 to 03:00 on 28 March, at 01:00 UTC.
  'an hour that spring skips runs as the clocks jump': {
    timezone: 'Europe/Berlin',
    occurrences: [
      '2027-03-27T01:00Z 2027-03-27',
      '2027-03-28T01:00Z 2027-03-28',
      '2027-03-29T00:00Z 2027-03-29',
    ],
  },
  // Clocks go from 03:00 back to 02:00 on 31 October, at 01:00 UTC.
  'an hour that autumn repeats runs once': {
    timezone: 'Europe/Berlin',
    occurrences: [
      '2027-10-30T00:00Z 2027-10-30',
      '2027-10-31T00:00Z 2027-10-31',
      '2027-11-01T01:00Z 2027-11-01',
    ],
  },
  // Clocks go from 02:00 to 03:00 on 3 October, at 16:00 UTC on the day before.
  'the date is the local one, where UTC is still a day behind': {
    timezone: 'Australia/Sydney',
    occurrences: ['2027-10-02T16:00Z 2027-10-03', '2027-10-03T15:00Z 2027-10-04'],
  },
};

test.each(Object.entries(cases))('daily at 02:00, %s', async (_name, { timezone, occurrences }) => {
  const project = new TimedProject({
    'pipeline.yaml': { schedule: '0 2 * * *', timezone },
    'sources/t.yaml': source('t', 'qty:integer'),
    'views/day.sql': 'SELECT as_of_date() AS day FROM silver.t',
  });
  project.setTime(occurrences[0].split(' ')[0]);
  project.pass({ minutes: -12 * 60 });
  await project.drop('t', 'a.csv', 'qty\n1\n');
  await project.mustRun();

  for (const [due, date] of occurrences.map((each) => each.split(' '))) {
    const started = [];
    for (const minutes of [-5, 0, 60]) {
      project.setTime(due);
      project.pass({ minutes });
      await project.use(onTimer);
      started.push((await drain(project)).length > 0);
    }
    expect(started, due).toEqual([false, true, false]);
    expect(await project.lines('FROM views.day')).toEqual([date]);
  }
});
