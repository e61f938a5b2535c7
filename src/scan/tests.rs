//! Each loop, on every instruction set, against a naive search.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use fastrand::Rng;

use super::simd::fenced::Fenced;
use super::*;
use crate::automaton::LoopBytes;
use crate::byte_set::ByteSet;
use crate::span::Span;
use crate::testing::for_seeds;

const BYTES: &[u8] = b"aaaabbbAB \n\0\x80\xd0\xff";

fn bytes(rng: &mut Rng, len: usize) -> Vec<u8> {
    let kinds = rng.usize(5..=BYTES.len());
    (0..len).map(|_| BYTES[rng.usize(..kinds)]).collect()
}

fn sets(rng: &mut Rng, len: Range<usize>, widest: usize) -> Vec<ByteSet> {
    let set = |rng: &mut Rng| {
        let len = rng.usize(1..=widest);
        bytes(rng, len).into_iter().collect()
    };
    (0..rng.usize(len)).map(|_| set(rng)).collect()
}

/// Calls `scan` until it has covered `starts`, wanting a few hits each time.
fn all_hits(
    rng: &mut Rng,
    mut starts: Range<usize>,
    mut scan: impl FnMut(Range<usize>, &mut Hits) -> usize,
) -> Vec<Hit> {
    let mut hits = Hits::default();
    while !starts.is_empty() {
        hits.wanted = hits.list.len() + rng.usize(1..30);
        starts.start = scan(starts.clone(), &mut hits);
    }
    hits.list
}

/// Checks `scan` on ranges at many alignments of a text.
fn check(rng: &mut Rng, strings: &[Vec<ByteSet>], scan: impl Fn(&[u8], Range<usize>, &mut Hits) -> usize) {
    let len = if rng.u32(..20) == 0 { 10_000 } else { rng.usize(..300) };
    let text = Fenced::new(&bytes(rng, len));
    let first_at = |at: usize| {
        let is_here = |string: &&Vec<ByteSet>| {
            at + string.len() <= len && string.iter().zip(&text[at..]).all(|(set, &byte)| set.contains(byte))
        };
        strings.iter().find(is_here).map(|string| Hit::sure(at, string.len()))
    };
    let everywhere: Vec<Option<Hit>> = (0..len).map(first_at).collect();
    for start in (0..=len).take(70) {
        let starts = start..if rng.bool() { len } else { rng.usize(start..=len) };
        let found = all_hits(rng, starts.clone(), |starts, hits| scan(&text, starts, hits));
        assert!(found.is_sorted_by(|a, b| a.at < b.at) && found.iter().all(|hit| starts.contains(&hit.at)));
        let confirmed =
            found.iter().filter_map(|hit| if hit.end().is_some() { Some(*hit) } else { everywhere[hit.at] });
        assert!(
            confirmed.eq(everywhere[starts].iter().flatten().copied()),
            "{strings:?} in {}",
            text.escape_ascii()
        );
    }
}

#[test]
fn the_failure_function_has_its_textbook_values() {
    assert_eq!(*literal::kmp::failure(b"abaaaba"), [0, 0, 1, 1, 1, 2, 3]);
}

#[test]
fn kmp_and_sequences_find_the_first_occurrence() {
    for_seeds(300, |rng| {
        let sample = bytes(rng, 200);
        let frequencies = Frequencies::of(&sample);
        let (literal, sequence) = (sets(rng, 1..9, 1), sets(rng, 1..7, 4));
        let needle: Vec<u8> = literal.iter().filter_map(ByteSet::only).collect();
        for isa in Isa::available() {
            let (kmp, finder) =
                (Kmp::new(&needle, &frequencies, isa), Sequence::new(sequence.clone(), &frequencies, isa));
            check(rng, std::slice::from_ref(&literal), |text, starts, hits| kmp.scan(text, starts, hits));
            check(rng, std::slice::from_ref(&sequence), |text, starts, hits| finder.scan(text, starts, hits));
        }
    });
}

#[test]
fn kmp_is_linear_on_repetitive_text() {
    // Comparing afresh at each position would be 2^38 steps.
    let needle = [vec![b'z'; 1 << 18], b"e".to_vec()].concat();
    let text = [vec![b'z'; 1 << 20], b"e".to_vec()].concat();
    // With this sample the skip looks only for `z`, and so stops everywhere.
    let frequencies = Frequencies::of(&[b'e'; 999]);
    let mut hits = Hits::default();
    Kmp::new(&needle, &frequencies, Isa::best()).scan(&text, 0..text.len(), &mut hits);
    assert_eq!(hits.list, [Hit::sure(3 << 18, needle.len())]);
    assert!((needle.len()..=2 * text.len()).contains(&literal::kmp::COMPARED.get()));
}

#[test]
fn searchers_of_sets_find_the_leftmost_first_string() {
    for_seeds(200, |rng| {
        let (shortest, widest) = (rng.usize(1..10), rng.usize(1..3));
        let count = if rng.bool() { rng.usize(2..6) } else { rng.usize(2..80) };
        let list: Vec<_> = (0..count).map(|_| sets(rng, shortest..shortest + 4, widest)).collect();
        let mut strings = Strings::default();
        list.iter().for_each(|string| strings.push_sets(string).unwrap());
        let strings = Arc::new(strings);
        let ways =
            Isa::available().flat_map(|isa| Probing::all(isa).iter().map(move |&probing| (probing, isa)));
        for buckets in
            ways.filter_map(|(probing, isa)| Buckets::new(&strings, probing, Frequencies::typical(), isa))
        {
            check(rng, &list, |text, starts, hits| buckets.scan(text, starts, hits));
        }
        if let Some(hashed) = Hashed::new(&strings) {
            check(rng, &list, |text, starts, hits| hashed.scan(text, starts, hits));
            let hashed = Arc::new(hashed);
            for isa in Isa::available() {
                let runs = RefCell::new(HashedRuns::new(Arc::clone(&hashed), isa));
                check(rng, &list, |text, starts, hits| runs.borrow_mut().scan(text, starts, hits));
            }
        }
        for literals in [Literals::packed(&strings), Literals::automaton(&strings)].into_iter().flatten() {
            check(rng, &list, |text, starts, hits| literals.scan(text, starts, hits));
        }
    });
}

/// For each position, whether the links can end just before it.
fn chain_ends(links: &[Link], text: &[u8]) -> Vec<bool> {
    let mut ends = vec![true; text.len() + 1];
    let moved = |ends: &[bool], set: ByteSet| {
        (0..ends.len()).map(|at| at > 0 && ends[at - 1] && set.contains(text[at - 1])).collect::<Vec<_>>()
    };
    for (index, link) in links.iter().enumerate() {
        (0..link.count).for_each(|_| ends = moved(&ends, link.set));
        match link.more {
            _ if index + 1 == links.len() => {}
            More::One => {
                ends = moved(&ends, link.set).iter().zip(&ends).map(|(more, same)| more | same).collect()
            }
            More::Any => {
                (1..ends.len()).for_each(|at| ends[at] |= ends[at - 1] && link.set.contains(text[at - 1]))
            }
            _ => {}
        }
    }
    ends
}

#[test]
fn chains_end_where_a_naive_scan_says() {
    for_seeds(150, |rng| {
        let mut links: Vec<Link> = (sets(rng, 1..5, 12).into_iter())
            .map(|set| {
                let count = if rng.u32(..8) == 0 { rng.usize(60..140) } else { rng.usize(..5) };
                Link { set, count, more: [More::None, More::One, More::Any][rng.usize(..3)] }
            })
            .collect();
        links[0].count += 1;
        let len = rng.usize(..10_000);
        let text = Fenced::new(&bytes(rng, len));
        let expected: Vec<usize> = chain_ends(&links, &text)[1..]
            .iter()
            .enumerate()
            .filter(|(_, ends)| **ends)
            .map(|(at, _)| at)
            .collect();
        for isa in Isa::available() {
            let mut scan = ChainScan::new(Arc::new(Chain::new(&links, isa).unwrap()));
            let found = all_hits(rng, 0..len, |range, hits| scan.scan(&text, range, len, hits));
            assert!(found.iter().map(|hit| hit.at).eq(expected.iter().copied()), "{links:?} on {isa:?}");
        }
    });
}

#[test]
fn a_greedy_chain_gives_the_matches_of_its_example() {
    let link = |first, last, more| Link { set: ByteSet::range(first, last), count: 1, more };
    let text = Fenced::new(b"a Cat McCoy.");
    for isa in Isa::available() {
        let chain = GreedyChain::new(&[link(b'A', b'Z', More::None), link(b'a', b'z', More::Any)], isa);
        let mut hits = Hits::wanting(usize::MAX);
        GreedyScan::new(Arc::new(chain.unwrap())).scan(&text, 0..text.len(), &mut hits);
        assert_eq!(hits.list, [Hit::possible(0), Hit::sure(2, 3), Hit::sure(6, 2), Hit::sure(8, 3)]);
    }
}

#[test]
fn the_lines_of_hits_are_those_of_a_naive_search() {
    for_seeds(300, |rng| {
        let (len, rarity) = (rng.usize(1..2000), rng.u32(1..200));
        let text: Vec<u8> = (0..len).map(|_| if rng.u32(..rarity) == 0 { b'\n' } else { b'a' }).collect();
        let (text, mut ends) = (Fenced::new(&text), [0; 40].map(|_| rng.usize(..len)));
        ends.sort_unstable();
        let mut hits = ends.map(|end| Hit::sure(end, 0)).to_vec();
        let sure = rng.usize(..=hits.len());
        hits.insert(sure, if rng.bool() { Hit::possible(0) } else { Hit::sure(len, 0) });
        let mut expected: Vec<Span> = (ends[..sure].iter())
            .map(|&end| {
                let start = (0..end).rfind(|&at| text[at] == b'\n').map_or(0, |at| at + 1);
                Span::new(start, (end..len).find(|&at| text[at] == b'\n').map_or(len, |at| at + 1))
            })
            .collect();
        expected.dedup();
        for isa in Isa::available() {
            let mut lines = Vec::new();
            let search = line_ends::LinesOfHits {
                text: &text,
                floor: 0,
                hits: &hits,
                terminator: b'\n',
                lines: &mut lines,
            };
            assert_eq!((isa.run(search), &lines), (sure, &expected), "{isa:?}");
        }
    });
}

#[test]
fn line_ends_are_found_and_counted() {
    for_seeds(300, |rng| {
        let (len, rarity) = (if rng.u32(..10) == 0 { 20_000 } else { rng.usize(..700) }, rng.u32(1..200));
        let text = Fenced::new(
            &(0..len).map(|_| if rng.u32(..rarity) == 0 { b'\n' } else { b'a' }).collect::<Vec<_>>(),
        );
        let mut places: Vec<usize> = (0..30).map(|_| rng.usize(..=len)).collect();
        places.sort_unstable();
        let before = |place: usize| text[..place].iter().filter(|&&byte| byte == b'\n').count();
        for isa in Isa::available() {
            let mut ranks = Vec::new();
            let total =
                line_ends::ranks_with(isa, &text, b'\n', places.iter().copied(), |rank| ranks.push(rank));
            assert_eq!((ranks, total), (places.iter().map(|&place| before(place)).collect(), before(len)));
        }
        for _ in 0..20 {
            let from = rng.usize(..=len);
            let to = rng.usize(from..=len);
            let ends = || (from..to).filter(|&at| text[at] == b'\n');
            assert_eq!(line_ends::next(&text[..to], from, b'\n'), ends().next());
            assert_eq!(line_ends::previous(&text, from, to, b'\n'), ends().next_back());

            assert!(
                Isa::available()
                    .all(|isa| line_ends::count_with(isa, &text[from..to], b'\n') == ends().count())
            );
        }
    });
}

#[test]
fn short_texts_pass_wherever_the_portable_form_does() {
    for_seeds(400, |rng| {
        let (sequence, list) = (sets(rng, 1..7, 3), [(); 3].map(|()| sets(rng, 1..7, 2)));
        let mut strings = Strings::default();
        list.iter().for_each(|string| strings.push_sets(string).unwrap());
        let (strings, frequencies) = (Arc::new(strings), Frequencies::typical());
        let more = |rng: &mut Rng| [More::None, More::One, More::Any][rng.usize(..3)];
        let links: Vec<Link> = sets(rng, 1..4, 5)
            .into_iter()
            .map(|set| Link { set, count: rng.usize(1..5), more: more(rng) })
            .collect();
        for len in [0, 1, 3, 4, 5, 17, 33, 63, 64, 65, 100, 128] {
            let text = Fenced::new(&bytes(rng, len));
            let has = |string: &Vec<ByteSet>| {
                text.windows(string.len())
                    .any(|at| string.iter().zip(at).all(|(set, &byte)| set.contains(byte)))
            };
            for isa in Isa::available() {
                let rare = RareBytes::new(sequence.iter().copied(), frequencies, isa);
                let first = rare.find(&text, 0..len, &mut Default::default(), |_| true);
                assert!(
                    rare.first_in_line(&text) == first && (first.is_some() || !has(&sequence)),
                    "{sequence:?} on {isa:?}"
                );
                let buckets = Buckets::new(&strings, Probing::all(isa)[0], frequencies, isa).unwrap();
                let mut hits = Hits::wanting(usize::MAX);
                buckets.scan(&text, 0..len, &mut hits);
                // A portable scan may stop less often, since it first looks for a whole byte.
                let first = buckets.first_in_line(&text);
                let (passes, stopped) = (first.is_some(), hits.alarms > 0);
                assert!(hits.list.iter().all(|hit| first.is_some_and(|first| first <= hit.at)));
                assert!(passes == stopped || passes && isa == Isa::PORTABLE, "{list:?} on {isa:?}");
                assert_eq!(hits.list.is_empty(), !list.iter().any(has), "{list:?} on {isa:?}");
                let chain = Chain::new(&links, isa).unwrap();
                assert_eq!(
                    chain.may_be_in(&text),
                    !chain.suits_short_texts() || chain_ends(&links, &text).contains(&true),
                    "{links:?} on {isa:?}"
                );
            }
        }
    });
}

#[test]
fn the_last_byte_outside_a_set_is_found() {
    for_seeds(200, |rng| {
        let (set, mut text) = (ByteSet::ALL.without(sets(rng, 1..2, 3)[0]), vec![b'-'; rng.usize(1..5000)]);
        for byte in bytes(rng, 4) {
            *rng.choice(text.iter_mut()).unwrap() = byte;
        }
        let (expected, text) = (text.iter().rposition(|&byte| !set.contains(byte)), Fenced::new(&text));
        assert_eq!(last_outside(&set, &text), expected);
        assert!(Isa::available().all(|isa| barrier::last_outside_with(isa, &set, &text) == expected));
    });
}

#[test]
fn the_portable_filters_skip_to_a_few_rare_bytes() {
    // By this sample all the bytes of the strings are rare.
    let frequencies = Frequencies::of(&[b'-'; 9999]);
    for_seeds(100, |rng| {
        let first: ByteSet = (0..rng.usize(1..=3)).map(|_| BYTES[rng.usize(..BYTES.len())]).collect();
        let list = [(); 4].map(|()| [sets(rng, 1..2, 4), vec![first], sets(rng, 0..3, 2)].concat());
        let mut strings = Strings::default();
        list.iter().for_each(|string| strings.push_sets(string).unwrap());
        let buckets =
            Buckets::new(&strings.into(), Probing::SixNibbles, &frequencies, Isa::PORTABLE).unwrap();
        assert!(buckets.cost() < Isa::PORTABLE.costs().filter);
        check(rng, &list, |text, starts, hits| buckets.scan(text, starts, hits));
    });
    assert!(Kmp::new(b"rare", &frequencies, Isa::PORTABLE).cost() < Isa::PORTABLE.costs().filter);
}

/// The other tests draw on a few bytes only.
#[test]
fn any_set_is_told_from_all_other_bytes() {
    for_seeds(100, |rng| {
        let highest = if rng.bool() { 127 } else { 255 };
        let set: ByteSet = (0..1 << rng.u32(..8)).map(|_| rng.u8(..=highest)).collect();
        let text = Fenced::new(&(0..=255).collect::<Vec<u8>>());
        for isa in Isa::available() {
            let links = [Link { set, count: 1, more: More::None }];
            let mut chain = ChainScan::new(Arc::new(Chain::new(&links, isa).unwrap()));
            let sequence = Sequence::new(vec![set], Frequencies::typical(), isa);
            for found in [
                all_hits(rng, 0..256, |range, hits| chain.scan(&text, range, 256, hits)),
                all_hits(rng, 0..256, |starts, hits| sequence.scan(&text, starts, hits)),
            ] {
                assert!(found.iter().map(|hit| text[hit.at]).eq(set.iter()), "{set:?} on {isa:?}");
            }
        }
    });
}

#[test]
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
fn arm_has_neon() {
    assert_eq!(Isa::best().name(), "NEON");
}

#[test]
fn probes_go_where_the_sample_says_and_not_only_to_rare_bytes() {
    let sample = "took=14ms status=200 id=40413\n".repeat(800);
    let mut hits = Hits::wanting(usize::MAX);
    let kmp = Kmp::new(b"status=400", &Frequencies::of(sample.as_bytes()), Isa::best());
    kmp.scan(sample.as_bytes(), 0..sample.len(), &mut hits);
    assert_eq!(hits.alarms, 0);
}

#[test]
fn a_loop_ends_at_the_first_byte_that_neither_stays_nor_returns() {
    for_seeds(700, |rng| {
        let [exits, detours, no_returns] = [1..4, 0..3, 0..3]
            .map(|count| (0..rng.usize(count)).filter_map(|_| rng.choice(*b"*/\n\0")).collect::<ByteSet>());
        let stays = ByteSet::range(0, 0x7F).without(exits);
        let (returns, rarity) = (stays.without(no_returns), 2 << rng.u32(..10));
        let byte = |rng: &mut Rng| if rng.u32(..rarity) == 0 { rng.choice(*b"***/\n\0\xAA") } else { None };
        let text =
            Fenced::new(&(0..rng.usize(..1500)).map(|_| byte(rng).unwrap_or(b'a')).collect::<Vec<_>>());
        let passes = |&at: &usize| {
            stays.contains(text[at])
                || detours.contains(text[at]) && text.get(at + 1).is_some_and(|&next| returns.contains(next))
        };
        let bytes = LoopBytes::new(stays, detours, returns);
        for from in (0..=text.len()).take(70) {
            let expected = (from..text.len()).take_while(passes).count();
            for isa in Isa::available() {
                assert_eq!(
                    loop_length(isa, &text[from..], &bytes),
                    expected,
                    "{isa:?} {}",
                    text.escape_ascii()
                );
            }
        }
    });
}

#[test]
fn a_short_string_does_not_blunt_the_probes_for_the_others() {
    let mut strings = Strings::default();
    for string in ["#", "TCCG", "GATTACA"] {
        strings.push_sets(&string.bytes().map(ByteSet::single).collect::<Vec<_>>()).unwrap();
    }
    let (strings, text) = (Arc::new(strings), "GATC".repeat(1000) + "TCCG#");
    for isa in Isa::available() {
        let (probing, mut hits) = (Probing::all(isa)[0], Hits::wanting(usize::MAX));
        let buckets = Buckets::new(&strings, probing, &Frequencies::of(text.as_bytes()), isa).unwrap();
        buckets.scan(text.as_bytes(), 0..text.len(), &mut hits);
        assert!(
            hits.list == [Hit::sure(4000, 4), Hit::sure(4004, 1)] && hits.alarms < 10,
            "{isa:?}: {}",
            hits.alarms
        );
    }
}
