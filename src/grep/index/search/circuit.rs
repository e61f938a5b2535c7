//! A formula over the bits of a signature, evaluated for all the columns of a segment at once.

use rustc_hash::FxHashMap;

use crate::grep::index::grams::Probe;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct GateId(u32);

impl GateId {
    pub const NEVER: GateId = GateId(0);
    pub const ALWAYS: GateId = GateId(1);

    fn index(self) -> usize {
        self.0 as usize
    }
}

/// Its inputs come before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Gate {
    Constant(bool),
    And(GateId, Probe),
    Or(GateId, GateId),
}

impl Gate {
    fn inputs(self) -> impl Iterator<Item = GateId> {
        let inputs = match self {
            Gate::Constant(_) => [None, None],
            Gate::And(input, _) => [Some(input), None],
            Gate::Or(first, second) => [Some(first), Some(second)],
        };
        inputs.into_iter().flatten()
    }
}

pub struct CircuitBuilder {
    gates: Vec<Gate>,
    /// For each gate, the fewest probes on a way to it.
    strengths: Vec<u32>,
    known: FxHashMap<Gate, GateId>,
}

impl CircuitBuilder {
    pub fn new() -> CircuitBuilder {
        let gates = vec![Gate::Constant(false), Gate::Constant(true)];
        CircuitBuilder { gates, strengths: vec![u32::MAX, 0], known: FxHashMap::default() }
    }

    pub fn len(&self) -> usize {
        self.gates.len()
    }

    /// The higher it is, the fewer columns are likely to pass.
    pub fn strength(&self, gate: GateId) -> u32 {
        self.strengths[gate.index()]
    }

    fn intern(&mut self, gate: Gate, strength: u32) -> GateId {
        *self.known.entry(gate).or_insert_with(|| {
            self.gates.push(gate);
            self.strengths.push(strength);
            GateId(self.gates.len() as u32 - 1)
        })
    }

    pub fn and(&mut self, input: GateId, probe: Probe) -> GateId {
        match self.gates[input.index()] {
            Gate::Constant(false) => input,
            Gate::And(_, last) if last == probe => input,
            _ => self.intern(Gate::And(input, probe), self.strength(input) + 1),
        }
    }

    pub fn or(&mut self, first: GateId, second: GateId) -> GateId {
        let (early, late) = (first.min(second), first.max(second));
        if early == GateId::NEVER {
            return late;
        }
        // Where the later only adds probes to the earlier, it admits nothing more.
        let mut base = late;
        while let Gate::And(input, _) = self.gates[base.index()]
            && base > early
        {
            base = input;
        }
        if early == GateId::ALWAYS || base == early {
            return early;
        }
        self.intern(Gate::Or(early, late), self.strength(early).min(self.strength(late)))
    }

    pub fn finish(self, outputs: Vec<GateId>) -> Circuit {
        let mut uses = vec![0; self.gates.len()];
        outputs.iter().for_each(|output| uses[output.index()] += 1);
        for (index, gate) in self.gates.iter().enumerate().rev() {
            if uses[index] > 0 {
                gate.inputs().for_each(|input| uses[input.index()] += 1);
            }
        }
        Circuit { gates: self.gates, uses, outputs }
    }
}

pub struct Circuit {
    gates: Vec<Gate>,
    /// How often each gate's value is needed.
    uses: Vec<u32>,
    outputs: Vec<GateId>,
}

/// A bit for each column, the first the lowest. Those past its end are clear.
pub type ColumnBits = Vec<u8>;

impl Circuit {
    pub fn outputs(&self) -> usize {
        self.outputs.len()
    }

    /// The most rows that an evaluation reads.
    pub fn probes(&self) -> usize {
        let gates = self.gates.iter().zip(&self.uses);
        gates.filter(|&(gate, &uses)| uses > 0 && matches!(gate, Gate::And(..))).count()
    }

    /// The columns that pass each output. `narrow` clears those whose signatures lack a probe, and
    /// is not called once none is left.
    pub fn evaluate<E>(
        &self,
        row_size: usize,
        mut narrow: impl FnMut(&mut [u8], Probe) -> Result<(), E>,
    ) -> Result<Vec<ColumnBits>, E> {
        let mut values = Values { bits: Vec::with_capacity(self.gates.len()), uses_left: self.uses.clone() };
        for (gate, &uses) in self.gates.iter().zip(&self.uses) {
            let value = match *gate {
                _ if uses == 0 => Vec::new(),
                Gate::Constant(holds) => vec![u8::MAX; if holds { row_size } else { 0 }],
                Gate::And(input, probe) => {
                    let mut bits = values.take(input);
                    if !bits.is_empty() {
                        narrow(&mut bits, probe)?;
                    }
                    if bits.iter().fold(0, |any, byte| any | byte) == 0 { Vec::new() } else { bits }
                }
                Gate::Or(first, second) => {
                    let (mut bits, other) = (values.take(first), values.take(second));
                    bits.iter_mut().zip(&other).for_each(|(byte, other)| *byte |= other);
                    if bits.is_empty() { other } else { bits }
                }
            };
            values.bits.push(value);
        }
        Ok(self.outputs.iter().map(|&output| values.take(output)).collect())
    }
}

struct Values {
    bits: Vec<ColumnBits>,
    uses_left: Vec<u32>,
}

impl Values {
    /// The last use takes the value away, so that a chain of gates works in one buffer.
    fn take(&mut self, gate: GateId) -> ColumnBits {
        let (bits, uses_left) = (&mut self.bits[gate.index()], &mut self.uses_left[gate.index()]);
        *uses_left -= 1;
        if *uses_left == 0 { std::mem::take(bits) } else { bits.clone() }
    }
}
