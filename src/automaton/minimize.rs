//! Hopcroft's minimization.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Dfa, State};

/// States sorted into blocks that can be split in time proportional to the part marked.
struct Partition {
    /// Each block's states stand together, the marked ones first.
    states: Vec<usize>,
    position: Vec<usize>,
    block_of: Vec<usize>,
    blocks: Vec<Range<usize>>,
    marked: Vec<usize>,
    touched: Vec<usize>,
}

impl Partition {
    /// `block_of` must use every number below `count`.
    fn new(block_of: Vec<usize>, count: usize) -> Partition {
        let mut states: Vec<usize> = (0..block_of.len()).collect();
        states.sort_by_key(|&state| block_of[state]);
        let mut position = vec![0; states.len()];
        states.iter().enumerate().for_each(|(index, &state)| position[state] = index);
        let first_in = |block| states.partition_point(|&state| block_of[state] < block);
        let blocks = (0..count).map(|block| first_in(block)..first_in(block + 1)).collect();
        Partition { states, position, block_of, blocks, marked: vec![0; count], touched: Vec::new() }
    }

    /// Each state may be marked once between splits.
    fn mark(&mut self, state: usize) {
        let block = self.block_of[state];
        if self.marked[block] == 0 {
            self.touched.push(block);
        }
        let (from, to) = (self.position[state], self.blocks[block].start + self.marked[block]);
        self.states.swap(from, to);
        self.position[self.states[from]] = from;
        self.position[state] = to;
        self.marked[block] += 1;
    }

    /// Splits each block into its marked and unmarked states. The smaller part is the new block.
    fn split(&mut self) {
        while let Some(block) = self.touched.pop() {
            let Range { start, end } = self.blocks[block];
            let middle = start + std::mem::take(&mut self.marked[block]);
            if middle == end {
                continue;
            }
            let (small, large) = if middle - start <= end - middle {
                (start..middle, middle..end)
            } else {
                (middle..end, start..middle)
            };
            self.states[small.clone()].iter().for_each(|&state| self.block_of[state] = self.blocks.len());
            self.blocks[block] = large;
            self.blocks.push(small);
            self.marked.push(0);
        }
    }
}

impl Dfa {
    /// The DFA with the fewest states that accepts at the same positions of every text.
    pub fn minimize(&self) -> Dfa {
        let width = self.alphabet.len();
        let mut outputs = FxHashMap::default();
        let by_output = self.transitions.chunks(width).map(|row| {
            let fresh = outputs.len();
            *outputs.entry(row.iter().map(|&(_, accepts)| accepts).collect::<Vec<_>>()).or_insert(fresh)
        });
        let mut partition = Partition::new(by_output.collect(), outputs.len());

        // The slots of the table, grouped by target and symbol.
        let key = |slot: usize| self.transitions[slot].0.index() * width + slot % width;
        let mut ends = vec![0; self.transitions.len() + 1];
        (0..self.transitions.len()).for_each(|slot| ends[key(slot) + 1] += 1);
        (1..ends.len()).for_each(|index| ends[index] += ends[index - 1]);
        let (mut sources, mut filled) = (vec![0; self.transitions.len()], ends.clone());
        for slot in 0..self.transitions.len() {
            sources[filled[key(slot)]] = slot / width;
            filled[key(slot)] += 1;
        }

        // Every block is a splitter once. A block split after its turn needs no second one: its
        // smaller part is a new block, whose turn does the work of both.
        let mut splitter = 0;
        while let Some(range) = partition.blocks.get(splitter) {
            let targets = partition.states[range.clone()].to_vec();
            for symbol in 0..width {
                for group in targets.iter().map(|target| target * width + symbol) {
                    sources[ends[group]..ends[group + 1]].iter().for_each(|&source| partition.mark(source));
                }
                partition.split();
            }
            splitter += 1;
        }

        let merged = |state: State| State::from_index(partition.block_of[state.index()]);
        let rows = partition
            .blocks
            .iter()
            .map(|block| &self.transitions[partition.states[block.start] * width..][..width]);
        Dfa {
            alphabet: self.alphabet.clone(),
            transitions: rows.flatten().map(|&(target, accepts)| (merged(target), accepts)).collect(),
            starts: self.starts.map(merged),
        }
    }
}
