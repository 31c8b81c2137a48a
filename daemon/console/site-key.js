import { get, post } from './api.js';
import { confirmChange } from './dialogs.js';
import { button, facts, panel } from './widgets.js';

/** @param {() => Promise<void>} reload */
function rotate(reload) {
    return confirmChange(
        'Change',
        'the master key',
        'Gates keep working. Afterward, copy the key file to its safe place, and to any other node.',
        () => post('/master-key/rotate'),
        reload,
    );
}

/** @type {Section} */
export async function keySection(reload) {
    /** @type {{message: string, lacking: string[], done: boolean}} */
    const key = await get('/master-key');
    return panel(
        'Master key',
        facts([
            ['State', key.message],
            ['Nodes that lack it', key.lacking.join(', ') || 'None'],
        ]),
        key.done && button('Change the key', () => rotate(reload)),
    );
}
