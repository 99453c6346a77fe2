//! [`Link`] on MPI.
//!
//! A link is `Send` and `Sync`, and a communicator is neither. So a link holds only a number, under
//! which the thread that made the [`Ranks`](super::Ranks) keeps the communicator.

use std::{
    cell::RefCell,
    collections::BTreeMap,
    rc::Rc,
    sync::atomic::{AtomicU64, Ordering},
};

use mpi::{collective::SystemOperation, request, topology::SimpleCommunicator, traits::*};

use crate::{
    error::{Error, Result},
    link::{Link, Seams},
};

thread_local! {
    static CHANNELS: RefCell<BTreeMap<u64, Rc<Channel>>> = const { RefCell::new(BTreeMap::new()) };
}

/// Halos are tagged 0 and 1, by the side that they leave from: two ranks on a periodic axis meet twice.
const HAND_OVER: i32 = 2;

struct Channel {
    communicator: SimpleCommunicator,
    buffers: RefCell<Buffers>,
}

/// Kept, so that a step allocates nothing.
#[derive(Default)]
struct Buffers {
    outgoing: [Vec<f64>; 2],
    incoming: [Vec<f64>; 2],
    bits: [Vec<u64>; 2],
}

/// Keeps a copy of a communicator open on this thread.
pub(super) struct Registration {
    id: u64,
    channel: Rc<Channel>,
}

impl Registration {
    pub(super) fn new(communicator: &impl Communicator) -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let id = NEXT.fetch_add(1, Ordering::Relaxed);
        let channel = Rc::new(Channel { communicator: communicator.duplicate(), buffers: RefCell::default() });
        CHANNELS.with_borrow_mut(|channels| channels.insert(id, channel.clone()));
        Self { id, channel }
    }

    /// The link of a grid, whose first and last rows meet if it is `periodic`.
    pub(super) fn link(&self, periodic: bool) -> MpiLink {
        let communicator = &self.channel.communicator;
        let (rank, ranks) = (communicator.rank(), communicator.size());
        let neighbour =
            |rank: i32| (ranks > 1 && (periodic || (0..ranks).contains(&rank))).then(|| rank.rem_euclid(ranks));
        MpiLink { id: self.id, rank, ranks, neighbours: [rank - 1, rank + 1].map(neighbour) }
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        // The map is gone already if the thread is ending.
        let _ = CHANNELS.try_with(|channels| channels.borrow_mut().remove(&self.id));
        if mpi::environment::is_finalized() {
            // Freeing a communicator is an error by now.
            std::mem::forget(self.channel.clone());
        } else if std::thread::panicking() && self.channel.communicator.size() > 1 {
            // The other ranks would wait for this one for ever.
            self.channel.communicator.abort(101);
        }
    }
}

pub(super) struct MpiLink {
    id: u64,
    rank: i32,
    ranks: i32,
    /// To the south and to the north.
    neighbours: [Option<i32>; 2],
}

impl MpiLink {
    fn channel(&self) -> Rc<Channel> {
        let channel = CHANNELS.with_borrow(|channels| channels.get(&self.id).cloned());
        channel.expect("a distributed stepper is used on the thread that made its `Ranks`, while they live")
    }

    fn reduce<V: Equivalence + Default>(&self, value: V, operation: SystemOperation) -> V {
        if self.ranks == 1 {
            return value;
        }
        let mut result = V::default();
        self.channel().communicator.all_reduce_into(&value, &mut result, operation);
        result
    }
}

impl Link for MpiLink {
    fn seams(&self) -> [bool; 2] {
        self.neighbours.map(|neighbour| neighbour.is_some())
    }

    fn exchange(&self, len: usize, seams: &mut dyn Seams) {
        if self.ranks == 1 {
            return seams.meanwhile();
        }
        let channel = self.channel();
        let Buffers { outgoing, incoming, .. } = &mut *channel.buffers.borrow_mut();
        let sides = || (0..2).filter(|&side| self.neighbours[side].is_some());
        for side in sides() {
            outgoing[side].resize(len, 0.0);
            incoming[side].resize(len, 0.0);
            seams.pack(side, &mut outgoing[side]);
        }
        request::scope(|scope| {
            let mut targets = incoming.iter_mut();
            let requests = [0, 1].map(|side| {
                let (target, neighbour) = targets.next().zip(self.neighbours[side])?;
                let (neighbour, tag) = (channel.communicator.process_at_rank(neighbour), side as i32);
                let receive = neighbour.immediate_receive_into_with_tag(scope, &mut target[..], 1 - tag);
                Some((receive, neighbour.immediate_send_with_tag(scope, &outgoing[side][..], tag)))
            });
            seams.meanwhile();
            for (receive, send) in requests.into_iter().flatten() {
                receive.wait_without_status();
                send.wait_without_status();
            }
        });
        sides().for_each(|side| seams.unpack(side, &incoming[side]));
    }

    /// Merging the bits, unlike adding, also keeps the sign of a zero.
    fn sum(&self, values: &mut [f64]) {
        if self.ranks == 1 {
            return;
        }
        let channel = self.channel();
        let [own, merged] = &mut channel.buffers.borrow_mut().bits;
        own.clear();
        own.extend(values.iter().map(|value| value.to_bits()));
        merged.resize(own.len(), 0);
        channel.communicator.all_reduce_into(&own[..], &mut merged[..], SystemOperation::bitwise_or());
        values.iter_mut().zip(merged).for_each(|(value, bits)| *value = f64::from_bits(*bits));
    }

    fn max(&self, value: f64) -> f64 {
        // MPI could give each rank another maximum of NaN and a number.
        self.reduce(if value.is_nan() && self.ranks > 1 { f64::INFINITY } else { value }, SystemOperation::max())
    }

    fn agree(&self, result: Result<()>) -> Result<()> {
        let first = self.reduce(if result.is_err() { self.rank } else { self.ranks }, SystemOperation::min());
        if first == self.ranks || self.ranks == 1 {
            return result;
        }
        let (channel, own) = (self.channel(), result.as_ref().err().map(Error::to_string));
        let (root, mut bytes) =
            (channel.communicator.process_at_rank(first), own.clone().unwrap_or_default().into_bytes());
        let mut len = bytes.len();
        root.broadcast_into(&mut len);
        bytes.resize(len, 0);
        root.broadcast_into(&mut bytes[..]);
        let message = String::from_utf8_lossy(&bytes).into_owned();
        // A rank that met the same error keeps its type.
        if own.as_ref() == Some(&message) { result } else { Err(Error::OtherRank { rank: first as usize, message }) }
    }

    fn part(&self) -> usize {
        self.rank as usize
    }

    fn parts(&self) -> usize {
        self.ranks as usize
    }

    fn hand_over(&self, from: usize, values: &mut [f64]) {
        match (from as i32, self.rank) {
            (0, _) => {}
            (from, 0) => {
                self.channel().communicator.process_at_rank(from).receive_into_with_tag(values, HAND_OVER);
            }
            // A synchronous send, or the first rank's queue could come to hold the whole grid.
            _ => self.channel().communicator.process_at_rank(0).synchronous_send_with_tag(&*values, HAND_OVER),
        }
    }
}
