// The tool with its holder, and a lathe's turret, chuck and tailstock, as solids.
import * as THREE from "three";
import type { Limb, Pair, Tool, Triple, Turret } from "./data";
import type { Run } from "./run";
import { revolve } from "./stock";

/** How much of a long tool or holder is drawn, in mm. */
const DRAWN = 60;
const CUTTING = new THREE.MeshPhongMaterial({ color: "#e3b23c", side: THREE.DoubleSide });
const HOLDING = new THREE.MeshPhongMaterial({ color: "#4d5864", side: THREE.DoubleSide });
// The part stays in sight behind these.
const GHOST = new THREE.MeshPhongMaterial({ color: "#6f8fb0", transparent: true, opacity: 0.3, depthWrite: false });
const ALONG_Z = new THREE.Vector3(0, 0, 1);
const Z_ACROSS_X_UP = new THREE.Matrix4().makeBasis(ALONG_Z, new THREE.Vector3(1, 0, 0), new THREE.Vector3(0, 1, 0));

/** From points of (radius, Z). */
const turned = (profile: Pair[]): THREE.BufferGeometry => new THREE.LatheGeometry(profile.map((point) => new THREE.Vector2(...point)), 32).rotateX(Math.PI / 2);

const cylinder = (radius: number, [from, to]: Pair): THREE.BufferGeometry => turned([[0, from], [radius, from], [radius, from], [radius, to], [radius, to], [0, to]]);

/** From an outline in (Z, X), between two Ys. */
function slab(outline: Pair[], [from, to]: Pair): THREE.BufferGeometry {
  const shape = new THREE.Shape(outline.map((point) => new THREE.Vector2(...point)));
  return new THREE.ExtrudeGeometry(shape, { depth: to - from, bevelEnabled: false }).translate(0, 0, from).applyMatrix4(Z_ACROSS_X_UP);
}

export function shortened(outline: Pair[], tool: Tool): Pair[] {
  const [along, across] = tool.turret ? [Math.max(tool.turret.centre[0], DRAWN / 2), DRAWN] : [DRAWN, DRAWN];
  return outline.map(([z, x]) => [THREE.MathUtils.clamp(z, -DRAWN, along), THREE.MathUtils.clamp(x, -DRAWN, across)]);
}

function toolSolids(tool: Tool): THREE.Mesh[] {
  if ("radius" in tool) {
    const ball = Array.from({ length: 9 }, (_, step): Pair => [Math.sin((step * Math.PI) / 16) * tool.radius, (1 - Math.cos((step * Math.PI) / 16)) * tool.radius]);
    const tip: Pair[] = tool.ball ? ball : [[0, 0], [tool.radius, tool.point]];
    const reach = tool.chuck?.[0] ?? 40;
    const cutter = new THREE.Mesh(turned([...tip, [tool.radius, reach], [0, reach]]), CUTTING);
    return tool.chuck ? [cutter, new THREE.Mesh(cylinder(tool.chuck[1], [reach, reach + 30]), HOLDING)] : [cutter];
  }
  const solid = (outline: Pair[], across: Pair): THREE.BufferGeometry => {
    const near = shortened(outline, tool);
    if (!tool.centred) return slab(near, across);
    return turned(near.filter(([, x]) => x >= 0).map(([z, x]): Pair => [x, z]).sort((a, b) => a[1] - b[1]));
  };
  const holder = tool.holder.length ? [new THREE.Mesh(solid(tool.holder, [-14, 0]), HOLDING)] : [];
  return [new THREE.Mesh(solid(tool.outline, [-3, 0.2]), CUTTING), ...holder];
}

function limbSolid({ along, out, radius, angle }: Limb): THREE.BufferGeometry {
  if (out[0] === out[1]) return cylinder(radius, along).translate(-out[0], 0, 0).rotateZ(angle);
  const [near, far] = [-out[0], -out[1] - radius];
  return slab([[along[0], near], [along[0], far], [along[1], far], [along[1], near]], [-radius, radius]).rotateZ(angle);
}

function turretSolid({ centre, limbs }: Turret): THREE.Object3D {
  const turret = new THREE.Group().add(...limbs.map((limb) => new THREE.Mesh(limbSolid(limb), GHOST)));
  turret.position.set(centre[1], 0, centre[0]);
  return turret;
}

function chuckSolids({ chuck }: Run): THREE.Mesh[] {
  if (!chuck) return [];
  const jaws = chuck.jaws.flatMap((ring) => {
    const outline = Array.from({ length: ring.length / 2 }, (_, corner): Pair => [ring[2 * corner], ring[2 * corner + 1]]);
    const half = Math.min(ring[1], 12);
    return Array.from({ length: chuck.count }, (_, jaw) => slab(outline, [-half, half]).rotateZ((2 * Math.PI * jaw) / chuck.count));
  });
  return [new THREE.Mesh(revolve(chuck.body), GHOST), ...jaws.map((jaw) => new THREE.Mesh(jaw, HOLDING))];
}

export class Machine extends THREE.Group {
  private readonly fixtures = new THREE.Group();
  private readonly tailstock = new THREE.Mesh(new THREE.BufferGeometry(), GHOST);
  private tailstockShown?: Float32Array[];
  private readonly tool = new THREE.Group();
  private readonly turret = new THREE.Group();
  private toolShown = -1;

  constructor(private readonly run: Run) {
    super();
    this.add(this.fixtures.add(this.tailstock, ...chuckSolids(run)), this.tool, this.turret);
  }

  get hasFixtures(): boolean {
    return this.run.chuck !== null || this.run.data.lathe.tailstock.length > 0 || this.run.data.tools.some((tool) => tool.turret);
  }

  showFixtures(visible: boolean): void {
    this.fixtures.visible = this.turret.visible = visible;
  }

  /** After `done` moves, with the tool of a move at its tip. */
  show(done: number, now: { move: number; tip: Triple } | null): void {
    const tailstock = this.run.tailstockAt(now?.move ?? done);
    if (tailstock.length + (this.tailstockShown?.length ?? 0) > 0 && tailstock !== this.tailstockShown) this.tailstock.geometry = revolve((this.tailstockShown = tailstock));
    this.load(now ? this.run.moves.tool[now.move] : -1);
    if (!now) return;
    const isRound = "radius" in this.run.data.tools[this.toolShown];
    const shank = isRound ? new THREE.Vector3().fromArray(this.run.moves.shank, 3 * now.move) : ALONG_Z;
    this.tool.position.fromArray(now.tip);
    this.tool.quaternion.setFromUnitVectors(ALONG_Z, shank);
    // The part is drawn standing still, so for a driven tool the turret goes round it.
    this.turret.position.fromArray(now.tip);
    this.turret.rotation.z = isRound ? THREE.MathUtils.degToRad(this.run.moves.position[5 * now.move + 4]) : 0;
  }

  private load(index: number): void {
    if (index === this.toolShown) return;
    this.toolShown = index;
    for (const group of [this.tool, this.turret]) {
      group.traverse((part) => part instanceof THREE.Mesh && part.geometry.dispose());
      group.clear();
    }
    const tool: Tool | undefined = this.run.data.tools[index];
    if (tool) this.tool.add(...toolSolids(tool));
    if (tool?.turret) this.turret.add(turretSolid(tool.turret));
  }
}
