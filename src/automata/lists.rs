//! Many short lists, end to end.

use std::ops::Index;

use crate::store::{Persist, persist_struct};

/// Lists, by number. Together they have fewer than 2³² items.
///
/// List i is `items[starts[i]..starts[i + 1]]`, so a list takes four bytes beside its items, and only the last can grow.
#[derive(Clone)]
pub struct Lists<T = u32> {
    starts: Vec<u32>,
    items: Vec<T>,
}

persist_struct!(@[T: Persist] Lists<T> { starts, items });

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Lists { starts: vec![0], items: Vec::new() }
    }
}

impl Lists {
    /// Makes `count` lists by a counting sort. `pairs` is called twice, and must give each item with its list both times.
    pub fn grouped<I: Iterator<Item = (usize, u32)>>(count: usize, pairs: impl Fn() -> I) -> Lists {
        let mut starts = vec![0; count + 2];
        pairs().for_each(|(list, _)| starts[list + 2] += 1);
        (2..starts.len()).for_each(|list| starts[list] += starts[list - 1]);
        let mut items = vec![0; starts.pop().unwrap_or(0) as usize];
        pairs().for_each(|(list, item)| {
            items[starts[list + 1] as usize] = item;
            starts[list + 1] += 1;
        });
        Lists { starts, items }
    }
}

impl<T: Copy> Lists<T> {
    /// No lists yet, and room for `count` lists with `items` items in all.
    pub fn with_room(count: usize, items: usize) -> Self {
        let mut lists = Lists::default();
        lists.starts.reserve_exact(count);
        lists.items.reserve_exact(items);
        lists
    }

    /// Makes `count` lists, from each item with its list, in the order of the lists.
    pub fn from_sorted(count: usize, pairs: impl Iterator<Item = (usize, T)>) -> Self {
        let mut starts = vec![0; count + 1];
        let items = pairs.inspect(|&(list, _)| starts[list + 1] += 1).map(|(_, item)| item).collect();
        (0..count).for_each(|list| starts[list + 1] += starts[list]);
        Lists { starts, items }
    }

    /// Adds a list.
    pub fn push(&mut self, items: impl IntoIterator<Item = T>) {
        self.items.extend(items);
        self.starts.push(self.items.len() as u32);
    }

    /// The number of lists.
    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of items in all of them.
    pub fn items(&self) -> usize {
        self.items.len()
    }

    /// Each item, after the number of its list.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, T)> {
        (0..self.count()).flat_map(|list| self[list].iter().map(move |&item| (list, item)))
    }

    /// The bytes that they take.
    pub fn footprint(&self) -> usize {
        4 * self.starts.capacity() + size_of::<T>() * self.items.capacity()
    }
}

/// Sorts `items`, and keeps one of each.
#[inline]
pub fn sort_distinct<T: Ord>(items: &mut Vec<T>) {
    items.sort_unstable();
    items.dedup();
}

/// Each of `firsts` with each of `seconds`, in lexicographic order.
#[inline]
pub fn each_pair<A: Clone, I: IntoIterator + Clone>(
    firsts: impl IntoIterator<Item = A>,
    seconds: I,
) -> impl Iterator<Item = (A, I::Item)> {
    firsts.into_iter().flat_map(move |first| std::iter::repeat(first).zip(seconds.clone()))
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline(always)]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.starts[list] as usize..self.starts[list + 1] as usize]
    }
}
