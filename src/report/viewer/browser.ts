// Runs in the browser: starts each viewer when it is first seen, and ties it to its controls.
import { Niivue } from '@niivue/niivue';
import { meshDisplay, unpacked, volumeDisplay } from './displays.js';
import { type Scene, Z_STEP } from './scene.js';

/** Gives the function that shows a layer at a position. */
async function start(root: HTMLElement): Promise<(layer: number, position: number[]) => void> {
  const part = <Kind extends HTMLElement>(name: string): Kind =>
    root.querySelector<Kind>(`.${name}`)!;
  const choice = part<HTMLSelectElement>('layer');
  const slider = part<HTMLInputElement>('threshold');
  const isCorrected = part<HTMLInputElement>('corrected');
  const scene = JSON.parse(part('scene').textContent) as Scene;
  const maps = await Promise.all(
    scene.layers.map(async ({ z, survives }) => ({
      steps: new Int16Array(await unpacked(z)),
      survives: survives === undefined ? undefined : new Uint8Array(await unpacked(survives)),
    })),
  );
  const viewer = new Niivue({
    backColor: [0, 0, 0, 1],
    crosshairColor: [1, 1, 1, 0.6],
    crosshairWidth: 0.5,
    crosshairGap: 6,

    isColorbar: Boolean(scene.volume),
    isNearestInterpolation: true,
    show3Dcrosshair: true,
    isOrientCube: Boolean(scene.mesh),

    dragAndDropEnabled: false,
    multiplanarShowRender: 0,
    showAllOrientationMarkers: true,
    scrollRequiresFocus: true,
    logLevel: 'error',
    loadingText: '',
    fontColor: [0.9, 0.9, 0.9, 1],
  });
  part('live').hidden = false;
  await viewer.attachToCanvas(part<HTMLCanvasElement>('picture'));
  const say = (position: ArrayLike<number>): void => {
    part('place').textContent = `at (${Array.from(position)
      .slice(0, 3)
      .map((mm) => Number(mm.toFixed(1)))
      .join(', ')}) mm`;
  };
  viewer.onLocationChange = (location) => say((location as { mm: Float32Array }).mm);
  const display = await (scene.volume
    ? volumeDisplay(viewer, scene.volume)
    : meshDisplay(viewer, scene.mesh!));

  const draw = (): void => {
    const { steps, survives } = maps[choice.selectedIndex];
    const { least, most } = scene.layers[choice.selectedIndex];
    const threshold = slider.valueAsNumber;
    const isMasked = isCorrected.checked;
    const z = new Float32Array(steps.length).fill(NaN);
    let shown = 0;
    for (let at = 0; at < z.length; at++) {
      if (isMasked ? !survives![at] : steps[at] === 0) continue;
      if (Math.abs(steps[at]) * Z_STEP < threshold) continue;
      z[at] = steps[at] * Z_STEP;
      shown++;
    }
    display.show(z, Math.min(Math.max(threshold, isMasked ? least : 0), most - 0.1), most);
    part('shown').textContent =
      `${threshold.toFixed(1)}: ${shown.toLocaleString('en')} shown${isMasked ? '' : ', uncorrected'}`;
  };
  const choose = (layer: number, position: number[] = scene.layers[layer].peak): void => {
    const { survives, rule, least, most } = scene.layers[(choice.selectedIndex = layer)];
    isCorrected.checked = survives !== undefined;
    isCorrected.disabled = survives === undefined;
    part('rule').textContent = survives === undefined ? rule : `Only what survives ${rule}`;
    slider.max = String(Math.ceil(most));
    slider.value = String(
      survives === undefined ? Math.min(2, most / 2) : Math.floor(10 * (least - Z_STEP)) / 10,
    );
    draw();
    display.goTo(position);
    if (scene.mesh) say(position);
  };
  choice.onchange = (): void => choose(choice.selectedIndex);
  slider.oninput = isCorrected.onchange = draw;
  choose(0);
  return choose;
}

function hasWebGl(): boolean {
  const context = document.createElement('canvas').getContext('webgl2');
  context?.getExtension('WEBGL_lose_context')?.loseContext();
  return context !== null;
}

function prepare(root: HTMLElement): void {
  let started: ReturnType<typeof start> | undefined;
  const begin = (): ReturnType<typeof start> =>
    (started ??= start(root).then((choose) => {
      root.dataset.state = 'ready';
      return choose;
    }));
  root.querySelector<HTMLElement>('.fallback')!.hidden = true;
  new IntersectionObserver(
    (entries) => entries.some((entry) => entry.isIntersecting) && void begin(),
    { rootMargin: '600px' },
  ).observe(root);
  const rows = Array.from(root.querySelectorAll<HTMLElement>('tr[data-layer]'));
  for (const row of rows) {
    const jump = async (): Promise<void> => {
      (await begin())(Number(row.dataset.layer), row.dataset.position!.split(' ').map(Number));
      for (const other of rows) other.classList.toggle('chosen', other === row);
      root.querySelector('.live')!.scrollIntoView({ block: 'nearest' });
    };
    row.tabIndex = 0;
    row.onclick = (): void => void jump();
    row.onkeydown = ({ key }): void => void (key === 'Enter' && jump());
  }
}

if (hasWebGl()) document.querySelectorAll<HTMLElement>('.viewer').forEach(prepare);
