// Registering a card from the folder that `twicctl card read` saved.

import { ApiError, post } from './api.js';
import { fill, h } from './dom.js';
import { dropZone, fileBase64 } from './files.js';
import { checkList, confirmation } from './register-form.js';
import { errorNotice } from './widgets.js';

const OBJECT_FILE = new RegExp(
    '^(chuid|unsigned-chuid|tpk|fingerprints|face|printed|security-object|discovery|ccc|key-history' +
        '|cuid|card-auth(?:-piv)?|challenge(?:-piv)?|response(?:-piv)?)\\.bin$|^(card-auth)\\.der$',
);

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

/** @param {HTMLElement} result @param {Values} objects @param {boolean} replace */
async function tryCard(result, objects, replace) {
    try {
        const trial = await post('/cards', { objects, replace, dry_run: true });
        const form = await confirmation({
            trial,
            known: replace,
            hasKey: Boolean(objects.tpk),
            earlier: [],
            register: (members) => post('/cards', { objects, ...members }),
            done: (outcome) => fill(result, outcome),
        });
        fill(result, h('div', 'halves', checkList(trial.checks), form));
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
