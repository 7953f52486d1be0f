use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};

use crate::{Batch, Optimizer, Outcomes, Score};

/// Turns an `async` block into an [`Optimizer`], so that an algorithm with nested loops reads like
/// its paper. The compiler writes the state machine; there is no runtime and no thread.
///
/// The block may only await its [`Evaluator`]. When the block returns, the run ends as converged.
///
/// ```
/// use evo_core::{Algorithm, Error, Optimizer, Options, Setup, minimize, parts::script};
///
/// struct Corners;
///
/// impl Algorithm for Corners {
///     fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
///         Ok(script(setup.domain.dimension(), async move |mut evaluator| {
///             evaluator.evaluate_one(setup.domain.lower()).await;
///             evaluator.evaluate_one(setup.domain.upper()).await;
///         }))
///     }
/// }
///
/// let best = minimize(|x| -x[0], [(0.0, 2.0)], &Corners, &Options::new(10))?;
/// assert_eq!((best.value, best.evaluations), (-2.0, 2));
/// # Ok::<(), Error>(())
/// ```
pub fn script<F>(dimension: usize, body: impl FnOnce(Evaluator) -> F) -> Box<dyn Optimizer>
where
    F: Future<Output = ()> + Send + 'static,
{
    let exchange =
        Exchange { batch: Batch::new(dimension), outcomes: Outcomes::default(), progress: 0.0 };
    let shared = Shared(Arc::new(Mutex::new(exchange.clone())));
    let body = Some(Box::pin(body(Evaluator { own: exchange, shared: shared.clone() })));
    Box::new(Script { body, shared })
}

#[derive(Clone)]
struct Exchange {
    batch: Batch,
    outcomes: Outcomes,
    progress: f64,
}

/// The script and the driver take turns, so the lock is never contended. It is only there to make
/// the script `Send`.
#[derive(Clone)]
struct Shared(Arc<Mutex<Exchange>>);

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Exchange> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Script<F> {
    body: Option<Pin<Box<F>>>,
    shared: Shared,
}

impl<F: Future<Output = ()> + Send> Optimizer for Script<F> {
    fn ask(&mut self, batch: &mut Batch, progress: f64) {
        let Some(body) = &mut self.body else { return };
        self.shared.lock().progress = progress;
        match body.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Pending => batch.extend(&self.shared.lock().batch),
            Poll::Ready(()) => self.body = None,
        }
    }

    fn tell(&mut self, batch: &Batch, outcomes: &Outcomes) {
        let mut exchange = self.shared.lock();
        exchange.batch.clear();
        exchange.batch.extend(batch);
        exchange.outcomes.clear();
        (0..outcomes.scores().len()).for_each(|index| exchange.outcomes.add(outcomes.at(index)));
    }
}

/// How a [`script`] evaluates points: fill a batch, await its evaluation, and read the outcomes.
pub struct Evaluator {
    own: Exchange,
    shared: Shared,
}

impl Evaluator {
    /// Empties the batch and returns it, to be filled.
    pub fn new_batch(&mut self) -> &mut Batch {
        self.own.batch.clear();
        &mut self.own.batch
    }

    /// Waits until the batch has been evaluated. Returns at once if the batch is empty.
    pub async fn evaluate(&mut self) {
        if self.own.batch.is_empty() {
            return self.own.outcomes.clear();
        }
        let mut asked = false;
        std::future::poll_fn(|_| {
            std::mem::swap(&mut self.own, &mut self.shared.lock());
            if std::mem::replace(&mut asked, true) { Poll::Ready(()) } else { Poll::Pending }
        })
        .await;
    }

    /// Evaluates a single point, as a batch of one.
    pub async fn evaluate_one(&mut self, point: &[f64]) -> Score {
        self.new_batch().push(point);
        self.evaluate().await;
        self.scores()[0]
    }

    /// The points as they were evaluated.
    pub fn batch(&self) -> &Batch {
        &self.own.batch
    }

    /// The outcomes of the batch.
    pub fn outcomes(&self) -> &Outcomes {
        &self.own.outcomes
    }

    /// The scores of the batch.
    pub fn scores(&self) -> &[Score] {
        self.own.outcomes.scores()
    }

    /// The fraction of the budget that had been spent when the last batch came back.
    pub fn progress(&self) -> f64 {
        self.own.progress
    }
}
