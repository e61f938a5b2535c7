//! The tree and the driver against a plain fold, and the check of the monoid laws.

use std::fmt::Debug;
use std::ops::ControlFlow::{Break, Continue};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread;

use fastrand::Rng;

use super::tree::SummaryTree;
use super::{CancelFlag, ChunkTask, Chunking, Delivery, Scanned, Summary, ThreadPool, reduce, stream};
use crate::testing::for_seeds;

/// Every implementation of [`Summary`] has a test that calls this.
pub(crate) fn check_laws<S: Summary + PartialEq + Debug>(mut random: impl FnMut(&mut Rng) -> S) {
    for_seeds(500, |rng| {
        let [a, b, c] = [random(rng), random(rng), random(rng)];
        assert_eq!(a.compose(&S::identity()), a);
        assert_eq!(S::identity().compose(&a), a);
        assert_eq!(a.compose(&b).compose(&c), a.compose(&b.compose(&c)));
    });
}

/// The chunks themselves, so that any wrong order shows, and the height of the tree over them.
#[derive(Clone, Debug)]
struct Listed(Vec<usize>, u32);

impl Summary for Listed {
    const NAME: Option<&'static str> = Some("lists");

    fn identity() -> Listed {
        Listed(Vec::new(), 0)
    }

    fn compose(&self, next: &Listed) -> Listed {
        Listed([&self.0[..], &next.0].concat(), 1 + self.1.max(next.1))
    }
}

fn upto(count: usize) -> Vec<usize> {
    (0..count).collect()
}

fn any_threads(rng: &mut Rng) -> Chunking {
    match rng.usize(..5) {
        0 => Chunking::new(1),
        threads => Chunking::on_pool(1, &ThreadPool::new(threads), &CancelFlag::default()),
    }
}

#[test]
fn the_tree_is_balanced_in_any_order_and_stays_small() {
    for_seeds(50, |rng| {
        let (mut tree, mut order) = (SummaryTree::new(), upto(rng.usize(1..256)));
        rng.shuffle(&mut order);
        order.iter().for_each(|&chunk| tree.insert(chunk, Listed(vec![chunk], 0)));
        for count in 1..=order.len() {
            tree.forget_before(count);
            let Listed(chunks, height) = tree.prefix(count);
            assert!(chunks == upto(count) && height <= 16, "{count}: {height}");
        }
        assert_eq!(tree.len(), order.len().count_ones() as usize);
    });
}

#[test]
fn a_reduction_is_the_fold_or_its_earliest_stop() {
    for_seeds(200, |rng| {
        let (chunking, count, stop) = (any_threads(rng), rng.usize(..200), rng.usize(..400));
        let whole = reduce(count, &chunking, |at| if at < stop { Ok(Listed(vec![at], 0)) } else { Err(at) });
        assert_eq!(whole.map(|whole| whole.0), if stop < count { Err(stop) } else { Ok(upto(count)) });
        if stop >= count {
            let ran = chunking.take_record()[0];
            assert_eq!((ran.chunks, ran.joins), (count as u64, count as u64 - u64::from(count.count_ones())));
        }
    });
}

/// Every third chunk has no output, and from `heavy` on each fills the room for results.
struct Numbering<'a> {
    wanted: usize,
    heavy: usize,
    /// Where every fifth chunk writes by itself, if it does.
    direct: Option<&'a Mutex<Vec<usize>>>,
    undelivered_heavy: AtomicUsize,
}

impl ChunkTask for Numbering<'_> {
    type Summary = Listed;
    type Scratch = ();
    type Findings = usize;
    type Output = usize;
    type Stop = ();

    fn with_scratch(&self, work: impl FnOnce(&mut ())) {
        work(&mut ());
    }

    fn scan(&self, (): &mut (), index: usize) -> Result<Scanned<Listed, usize>, ()> {
        if index.is_multiple_of(7) {
            thread::yield_now();
        }
        let is_heavy = index >= self.heavy && !index.is_multiple_of(3);
        assert!(self.undelivered_heavy.fetch_add(usize::from(is_heavy), SeqCst) < 48);
        let bytes = if is_heavy { Self::BYTES_AHEAD * 4 } else { 0 };
        Ok(Scanned { summary: Listed(vec![index], 0), findings: index, bytes, is_sparse: true })
    }

    fn is_complete(&self, so_far: &Listed) -> bool {
        so_far.0.len() >= self.wanted
    }

    fn keep(&self, prefix: &Listed, index: usize) -> Option<usize> {
        assert_eq!(prefix.0, upto(index));
        (!index.is_multiple_of(3)).then_some(index)
    }

    fn finish(
        &self,
        (): &mut (),
        _: &Listed,
        index: usize,
        turn: &dyn Fn() -> bool,
    ) -> Result<(usize, usize), ()> {
        if let Some(written) = self.direct.filter(|_| index.is_multiple_of(5) && turn()) {
            written.lock().unwrap().push(index);
        }
        Ok((index, if index >= self.heavy { Self::BYTES_AHEAD * 4 } else { 0 }))
    }
}

#[test]
fn chunks_get_their_prefixes_and_output_comes_in_order_with_little_held() {
    for_seeds(400, |rng| {
        let (chunking, count, written) = (any_threads(rng), rng.usize(..300), Mutex::new(Vec::new()));
        let (wanted, last, on_caller) = (rng.usize(1..600), rng.usize(..600) * 3 + 1, rng.bool());
        let direct = (!on_caller).then_some(&written);
        let task = Numbering { wanted, heavy: rng.usize(..300), direct, undelivered_heavy: 0.into() };
        let caller = thread::current().id();
        let mut deliver = |index: usize| {
            assert!(!on_caller || thread::current().id() == caller);
            task.undelivered_heavy.fetch_sub(usize::from(index >= task.heavy), SeqCst);
            written.lock().unwrap().push(index);
            Ok(if index == last { Break(()) } else { Continue(()) })
        };
        let delivery =
            if on_caller { Delivery::OnCaller(&mut deliver) } else { Delivery::OnAnyThread(&mut deliver) };
        let whole = stream(&task, count, &chunking, &mut (), delivery).unwrap();
        assert!(last < count || whole.0 == upto(count.min(wanted)));
        let times = |index: usize| if index.is_multiple_of(5) && !on_caller { 2 } else { 1 };
        let kept = (0..count.min(wanted).min(last + 1)).filter(|index| !index.is_multiple_of(3));
        let expected: Vec<_> = kept.flat_map(|index| vec![index; times(index)]).collect();
        assert_eq!(*written.lock().unwrap(), expected);
    });
}

#[test]
fn each_pool_has_its_own_number_of_threads() {
    for threads in [3, 1, 4] {
        let chunking = Chunking::on_pool(1, &ThreadPool::new(threads), &CancelFlag::default());
        // No chunk ends until every thread holds one.
        let all_there = std::sync::Barrier::new(threads);
        let meet = |index| {
            all_there.wait();
            Ok::<_, ()>(Listed(vec![index], 0))
        };
        assert_eq!(reduce(threads, &chunking, meet).unwrap().0, upto(threads));
        assert_eq!(chunking.take_record()[0].threads, threads);
    }
}

#[test]
#[should_panic = "in a chunk"]
fn a_panic_reaches_the_caller() {
    let chunking = Chunking::on_pool(1, &ThreadPool::new(3), &CancelFlag::default());
    _ = reduce::<(), ()>(500, &chunking, |index| if index == 40 { panic!("in a chunk") } else { Ok(()) });
}
