//! Who shares a commit, and what each is told when something fails.

use futures_util::FutureExt;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode};
use tokio::task::JoinHandle;

use super::*;
use crate::store::connection::Target;

struct Scene {
    groups: GroupCommit,
    writer: Arc<Connections>,
    reader: Arc<Connections>,
    _folder: tempfile::TempDir,
}

impl Scene {
    async fn new() -> Arc<Self> {
        let folder = tempfile::TempDir::new().unwrap();
        let options = SqliteConnectOptions::new().filename(folder.path().join("test.db"));
        let options = options.create_if_missing(true).journal_mode(SqliteJournalMode::Wal);
        let [writer, reader] =
            [(); 2].map(|()| Connections::new(Target::Sqlite(options.clone().into()), 1));
        let scene = Self { groups: GroupCommit::default(), writer, reader, _folder: folder };
        let table = "CREATE TABLE t (n INTEGER PRIMARY KEY, other REFERENCES t DEFERRABLE INITIALLY DEFERRED)";
        scene.join().await.commit(vec![sql!(table)]).await.unwrap();
        Arc::new(scene)
    }

    async fn join(&self) -> Member {
        self.groups.join(&self.writer, &[]).await.unwrap().0
    }

    /// A member that has inserted 1 and waits for its commit, and the member after it.
    async fn one_and_the_next(&self) -> (JoinHandle<Result<()>>, Member) {
        let (first, mut next) = (self.join().await, Box::pin(self.join()));
        assert!((&mut next).now_or_never().is_none());
        (tokio::spawn(first.commit(vec![insert(1)])), next.await)
    }

    async fn stored(&self) -> Vec<i64> {
        let mut db = Db::reader(&self.reader, Lane::General);
        sql!("SELECT n FROM t ORDER BY n").all(&mut db, |row| row.get("n")).await.unwrap()
    }
}

fn insert(number: i64) -> Sql {
    sql!("INSERT INTO t (n) VALUES ($1)", number)
}

#[tokio::test]
async fn nobody_is_answered_before_the_shared_commit() {
    let scene = Scene::new().await;
    let (first, mut second) = scene.one_and_the_next().await;
    assert_eq!(second.run(&[&sql!("SELECT n FROM t")]).await.unwrap()[0].rows.len(), 1);
    assert_eq!((first.is_finished(), scene.stored().await), (false, vec![]));
    second.commit(vec![insert(2)]).await.unwrap();
    assert_eq!(scene.stored().await, [1, 2]);
    first.await.unwrap().unwrap();
}

#[tokio::test]
async fn a_member_that_gives_up_fails_or_is_cancelled_is_rolled_back_alone() {
    for ending in ["gives up", "fails", "fails in its last writes", "is cancelled"] {
        let scene = Scene::new().await;
        let (first, mut second) = scene.one_and_the_next().await;
        second.run(&[&insert(2)]).await.unwrap();
        match ending {
            "gives up" => drop(second),
            "fails" => {
                assert!(second.run(&[&insert(1)]).await.is_err());
                assert!(second.commit(vec![insert(3)]).await.is_err());
            }
            "fails in its last writes" => {
                assert!(second.commit(vec![insert(3), insert(1)]).await.is_err())
            }
            _ => {
                drop(second.run(&[&insert(3)]).now_or_never());
                drop(second);
            }
        }
        scene.join().await.commit(vec![insert(4)]).await.unwrap();
        first.await.unwrap().unwrap();
        assert_eq!(scene.stored().await, [1, 4], "{ending}");
    }
}

#[tokio::test]
async fn if_the_transaction_is_lost_everyone_in_it_fails() {
    for fatal in ["INSERT OR ROLLBACK INTO t (n) VALUES (1)", "INSERT INTO t VALUES (2, 99)"] {
        let scene = Scene::new().await;
        let (first, second) = scene.one_and_the_next().await;
        assert!(second.commit(vec![sql!(fatal)]).await.is_err());
        assert!(first.await.unwrap().is_err(), "{fatal}");
        scene.join().await.commit(vec![insert(3)]).await.unwrap();
        assert_eq!(scene.stored().await, [3]);
    }
}

#[tokio::test]
async fn a_group_is_committed_although_the_next_in_line_has_gone() {
    let scene = Scene::new().await;
    let (first, mut next) = (scene.join().await, Box::pin(scene.join()));
    assert!((&mut next).now_or_never().is_none());
    let mut committing = Box::pin(first.commit(vec![insert(1)]));
    let early = (&mut committing).now_or_never();
    assert!(early.is_none());
    drop(next);
    committing.await.unwrap();
    assert_eq!(scene.stored().await, [1]);
}

#[tokio::test]
async fn a_crowd_is_split_into_groups_and_each_member_is_stored_when_it_is_told_so() {
    let scene = Scene::new().await;
    let member = async |number| {
        let mut member = scene.join().await;
        let before = member.group.as_ref().unwrap().finished.len();
        member.run(&[&insert(number)]).await.unwrap();
        if number % 7 != 0 {
            member.commit(Vec::new()).await.unwrap();
            assert!(scene.stored().await.contains(&number));
        }
        before + 1
    };
    let places = futures_util::future::join_all((1..=400).map(member)).await;
    assert_eq!(places.into_iter().max(), Some(MAX_MEMBERS));
    assert_eq!(scene.stored().await, Vec::from_iter((1..=400).filter(|it| it % 7 != 0)));
}
