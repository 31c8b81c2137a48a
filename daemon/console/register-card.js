import { ApiError, post } from './api.js';
import { nameOf, portrait, standingBadge } from './cards.js';
import { fill, h, href } from './dom.js';
import { dropZone, fileBase64, textBase64 } from './files.js';
import { reasonText } from './format.js';
import { choices, field, filledIn, makeForm, scanField } from './forms.js';
import { badge, button, errorNotice, notice, panel, twoLines, warningsOf } from './widgets.js';

const OBJECT_FILE = new RegExp(
    '^(chuid|unsigned-chuid|tpk|fingerprints|face|printed|security-object|discovery|ccc|key-history' +
        '|cuid|card-auth(?:-piv)?|challenge(?:-piv)?|response(?:-piv)?)\\.bin$|^(card-auth)\\.der$',
);

const CHECKS = [
    ['chuid', 'Signed identifier (CHUID)'],
    ['card_auth', 'Card certificate'],
    ['challenge', 'Answer to a challenge'],
    ['fingerprints', 'Fingerprints'],
    ['face', 'Picture'],
    ['security_object', 'Security object'],
    ['card_auth_piv', 'Second certificate (PIV)'],
    ['challenge_piv', 'Answer with the second key'],
];

/** @param {File[]} files @returns {Promise<Values>} */
async function readObjects(files) {
    /** @type {Values} */
    const objects = {};
    const seen = new Set();
    for (const file of files) {
        const match = OBJECT_FILE.exec(file.name.toLowerCase());
        if (!match) continue;
        if (seen.has(match[0]))
            throw new Error('That holds more than one card. Choose the folder of a single card.');
        seen.add(match[0]);
        objects[(match[1] || match[2]).replace(/-/g, '_')] = await fileBase64(file);
    }
    if (!objects.chuid)
        throw new Error('There is no chuid.bin here. Choose a folder that “twicctl card read” made.');
    return objects;
}

/** @param {Record<string, Verdict>} checks */
function checkList(checks) {
    return panel(
        'Checks',
        h(
            'ul',
            'rows',
            CHECKS.filter(([key]) => key in checks).map(([key, label]) => {
                const { reason, message } = checks[key];
                const failed = reason !== 'ok' && reason !== 'absent';
                return h(
                    'li',
                    '',
                    h('div', '', twoLines(label, failed && message)),
                    reason === 'ok'
                        ? badge('good', 'Passed')
                        : badge(failed ? 'bad' : 'plain', reasonText(reason)),
                );
            }),
        ),
    );
}

/** @param {Reply & {card: Card}} reply */
function registered(reply) {
    const { card } = reply;
    return h(
        'section',
        'panel profile',
        portrait(card),
        h(
            'div',
            'stack',
            h('div', 'title', h('h2', '', nameOf(card)), standingBadge(card)),
            notice('good', reply.message),
            warningsOf(reply),
            h(
                'div',
                'actions',
                h('a', { class: 'button primary', href: href(['workers', card.id]) }, 'Open and grant zones'),
            ),
        ),
    );
}

/**
 * @param {HTMLElement} result @param {Values} objects
 * @param {Reply & {id: string, name: string | null}} trial @param {boolean} known registered already
 */
function confirmation(result, objects, trial, known) {
    const fields = [
        warningsOf(trial),
        field('Name', 'name', { value: trial.name }),
        field('Employer', 'employer'),
        !objects.tpk && scanField('Bar code or stripe (optional)'),
        field(
            'Replaces card (optional)',
            'replaces',
            {},
            'For a renewal, the old card’s number. Its grants carry over.',
        ),
        choices(
            'checkbox',
            'If the worker’s name has changed',
            'force',
            [['yes', 'Replace a card that has another name']],
            [],
        ),
        known &&
            choices(
                'checkbox',
                'This card is registered already',
                'replace',
                [['yes', 'Replace what is on file for it']],
                [],
            ),
    ];
    const buttons = [button('Cancel', () => fill(result)), h('button', 'primary', 'Register this card')];
    return panel(
        `Card ${trial.id}`,
        h(
            'div',
            'padded',
            makeForm(fields, buttons, async ({ scan, replace, force, ...rest }) => {
                const more = filledIn({ ...rest, scan: textBase64(scan || '') });
                const flags = { replace: Boolean(replace), force: Boolean(force) };
                fill(result, registered(await post('/cards', { objects, ...more, ...flags })));
            }),
        ),
    );
}

/** @param {HTMLElement} result @param {Values} objects @param {boolean} replace */
async function tryCard(result, objects, replace) {
    try {
        const trial = await post('/cards', { objects, replace, dry_run: true });
        fill(
            result,
            h('div', 'halves', checkList(trial.checks), confirmation(result, objects, trial, replace)),
        );
    } catch (error) {
        if (!(error instanceof ApiError)) throw error;
        if (error.status === 409 && !replace) await tryCard(result, objects, true);
        else fill(result, errorNotice(error), error.body.checks && checkList(error.body.checks));
    }
}

export function registerCard() {
    const result = h('div', { class: 'stack', 'aria-live': 'polite' });
    const hint = 'The folder that “twicctl card read” saved. You see every check before anything is stored.';
    return [
        dropZone('folder', 'Drop a card folder here', hint, (files) =>
            readObjects(files).then(
                (objects) => tryCard(result, objects, false),
                (error) => fill(result, errorNotice(error)),
            ),
        ),
        result,
    ];
}
