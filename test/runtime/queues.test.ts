import fc from 'fast-check';
import t from 'tap';
import { Line, Timetable } from '../../lib/runtime/threads/queues.ts';
import { holds } from '../support/properties.ts';

const steps = fc.array(fc.record({ deadline: fc.nat(50), leaves: fc.option(fc.nat(), { freq: 2 }) }), {
  size: 'large',
});

/** Adds and removes beside a plain list, then drains the queue, and asks `agrees` after each change. */
function follows(queue, changes, agrees) {
  const model = [];
  const remove = (position) => queue.remove(model.splice(position, 1)[0]);
  for (const { deadline, leaves } of changes) {
    model.push({ deadline });
    queue.add(model.at(-1));
    if (leaves !== null) remove(leaves % model.length);
    if (!agrees(queue.first, model)) return false;
  }
  while (model.length > 0 && agrees(queue.first, model)) remove(model.indexOf(queue.first));
  return model.length === 0 && queue.first === undefined;
}

holds(t, 'a line keeps the order of arrival', steps, (changes) =>
  follows(new Line(), changes, (first, model) => first === model[0]),
);

holds(t, 'a timetable gives the earliest deadline', steps, (changes) =>
  follows(new Timetable(), changes, (first, model) => model.every(({ deadline }) => deadline >= first.deadline)),
);
