import { call, get } from './api.js';
import { change } from './dialogs.js';
import { fill, h } from './dom.js';
import { modesText, plural } from './format.js';
import { choices, labeled } from './forms.js';
import { updateStatus } from './live.js';
import { siteStatus } from './session.js';
import { errorNotice, notice, table, warningsOf } from './widgets.js';

export const LEVELS = [
    ['1', 'MARSEC 1', 'Normal'],
    ['2', 'MARSEC 2', 'Heightened'],
    ['3', 'MARSEC 3', 'Incident'],
];

/** @param {number} level @param {string} notified @param {boolean} dryRun */
function setLevel(level, notified, dryRun) {
    return call('PUT', '/marsec', { body: { level, notified: notified || null, dry_run: dryRun } });
}

/** @param {number} level @param {string} notified @param {Zone[]} zones */
async function consequences(level, notified, zones) {
    /** @type {Reply & {previous: number, stopped: {reader: string, zone: string}[]}} */
    const plan = await setLevel(level, notified, true);
    const stopped = plan.stopped.map(({ reader }) => reader);
    return [
        stopped.length > 0
            ? notice(
                  'bad',
                  h('strong', '', `${plural(stopped.length, 'reader')} will stop: `),
                  stopped.join(', '),
              )
            : notice('good', 'Every reader that works now will still have a mode to use.'),
        warningsOf(plan),
        table(zones, [
            ['Zone', (zone) => zone.name],
            ['Modes now', (zone) => modesText(zone.modes[plan.previous])],
            [`Modes at MARSEC ${level}`, (zone) => modesText(zone.modes[level])],
        ]),
    ];
}

export async function changeMarsec() {
    const { zones } = await get('/zones');
    const current = siteStatus().marsec.level;
    const noticeTime = h('input', { type: 'datetime-local', name: 'notified' });
    const inputs = h(
        'div',
        'stack',
        choices('radio', 'Level', 'level', LEVELS, [current]),
        labeled(
            'When the Coast Guard’s notice came',
            noticeTime,
            'Optional, in the site’s time. The 12 hours for updating the lists count from then.',
        ),
    );
    const preview = h(
        'div',
        { class: 'stack', 'aria-live': 'polite' },
        h('p', 'muted', 'Choose a level to see what it will do. Nothing changes until you confirm.'),
    );
    let chosen = current;
    let previewed = current;

    inputs.addEventListener('change', async ({ target }) => {
        if (target !== noticeTime) chosen = Number(/** @type {HTMLInputElement} */ (target).value);
        const [level, notified] = [chosen, noticeTime.value];
        const shown = await consequences(level, notified, zones).catch(errorNotice);
        if (level !== chosen || notified !== noticeTime.value) return;
        fill(preview, shown);
        previewed = level;
    });
    await change(
        {
            title: 'Change the MARSEC level',
            fields: [inputs, preview],
            verb: 'Set level',
            submit: async ({ notified }) => {
                if (chosen === siteStatus().marsec.level && !notified)
                    throw new Error(`The site is at MARSEC ${chosen} already.`);
                if (chosen !== previewed) throw new Error('Read what this level will do, then confirm.');
                return setLevel(chosen, notified, false);
            },
        },
        updateStatus,
    );
}
