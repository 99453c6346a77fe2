//! Times subjects with Criterion, and then in turns, so that a ratio of two sees both under the same load.

use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode, Throughput};
use shallow_water::{Real, Stepper};

const ROUNDS: usize = 15;
const TURN: Duration = Duration::from_millis(80);

struct Subject {
    name: String,
    /// Gives the seconds for one element.
    turn: Box<dyn FnMut() -> f64>,
    seconds: Vec<f64>,
}

pub struct Session {
    criterion: Criterion,
    subjects: Vec<Subject>,
}

impl Session {
    pub fn new() -> Self {
        let criterion = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(200));
        Self {
            criterion: criterion.measurement_time(Duration::from_secs(1)).configure_from_args(),
            subjects: Vec::new(),
        }
    }

    /// Times `work` on what `set_up` gives, which is built only if the benchmark is selected.
    pub fn measure<S: 'static>(&mut self, name: &str, elements: usize, set_up: impl Fn() -> S, work: fn(&mut S)) {
        let (mut subject, mut group) = (None, self.criterion.benchmark_group("speed"));
        group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(elements as u64));
        group.bench_function(name, |bencher| {
            let subject = subject.get_or_insert_with(&set_up);
            bencher.iter(|| work(subject));
        });
        group.finish();
        let Some(mut subject) = subject else { return };
        self.add(name, move || {
            // The subject before has had the cache.
            work(&mut subject);
            let (start, mut count) = (Instant::now(), 0.0);
            while start.elapsed() < TURN {
                work(&mut subject);
                count += elements as f64;
            }
            start.elapsed().as_secs_f64() / count
        });
    }

    pub fn steps<T: Real>(&mut self, name: &str, cells: usize, threads: usize, set_up: impl Fn(usize) -> Stepper<T>) {
        let set_up = || {
            let mut stepper = set_up(cells);
            stepper.set_threads(threads);
            stepper
        };
        self.measure(name, cells * cells, set_up, |stepper| {
            stepper.step_toward(f64::INFINITY).unwrap();
        });
    }

    /// Adds a subject that times itself.
    pub fn add(&mut self, name: &str, turn: impl FnMut() -> f64 + 'static) {
        self.subjects.push(Subject { name: name.to_owned(), turn: Box::new(turn), seconds: Vec::new() });
    }

    pub fn has(&self, name: &str) -> bool {
        self.subjects.iter().any(|subject| subject.name == name)
    }

    pub fn take_turns(&mut self) {
        self.criterion.final_summary();
        for _ in 0..ROUNDS {
            self.subjects.iter_mut().for_each(|subject| subject.seconds.push((subject.turn)()));
        }
    }

    /// The seconds for one element in a subject's best turn and in its median one.
    pub fn seconds(&self, name: &str) -> Option<[f64; 2]> {
        let mut seconds = self.subjects.iter().find(|subject| subject.name == name)?.seconds.clone();
        seconds.sort_by(f64::total_cmp);
        Some([*seconds.first()?, seconds[seconds.len() / 2]])
    }

    /// Prints the time of `over` divided by that of `under`, if both ran.
    pub fn ratio(&self, what: &str, over: &str, under: &str, target: &str) {
        if let Some((over, under)) = self.seconds(over).zip(self.seconds(under)) {
            println!("| {what} | {:.2} | {:.2} | {target} |", over[0] / under[0], over[1] / under[1]);
        }
    }
}
