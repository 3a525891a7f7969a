//! A triangle list that stays 16-bit for as long as it can.

/// Three vertex numbers per triangle, counter-clockwise seen from the front.
///
/// They are 16-bit until one does not fit.
#[derive(Debug, Clone, Default)]
pub struct Indices {
    /// At most one of the three is in use; the others keep their capacity for the next chunk.
    shared: Option<&'static [u16]>,
    narrow: Vec<u16>,
    wide: Vec<u32>,
}

impl Indices {
    /// The number of indices: three times the number of triangles.
    pub fn len(&self) -> usize {
        self.short().len() + self.wide.len()
    }

    /// Whether there are no triangles.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The indices, if they are 16-bit.
    pub fn as_u16(&self) -> Option<&[u16]> {
        self.wide.is_empty().then(|| self.short())
    }

    /// The indices, if they are 32-bit.
    pub fn as_u32(&self) -> Option<&[u32]> {
        (!self.wide.is_empty()).then_some(&self.wide)
    }

    /// The bytes of [`as_u16`](Self::as_u16) or [`as_u32`](Self::as_u32), for upload.
    pub fn as_bytes(&self) -> &[u8] {
        self.as_u16().map_or(bytemuck::cast_slice(&self.wide), bytemuck::cast_slice)
    }

    /// Every index, whatever its width.
    pub fn iter(&self) -> impl Iterator<Item = u32> + '_ {
        self.short().iter().map(|&index| u32::from(index)).chain(self.wide.iter().copied())
    }

    /// Every triangle.
    pub fn triangles(&self) -> impl Iterator<Item = [u32; 3]> + '_ {
        let narrow = self.short().as_chunks::<3>().0.iter().map(|corners| corners.map(u32::from));
        narrow.chain(self.wide.as_chunks::<3>().0.iter().copied())
    }

    /// An id that meshes with the very same indices share, as terrain chunks do: upload those once.
    pub fn shared_id(&self) -> Option<u64> {
        self.shared.map(|indices| indices.as_ptr().addr() as u64)
    }

    /// Adds a triangle.
    #[inline]
    pub fn push(&mut self, triangle: [u32; 3]) {
        if let Some(shared) = self.shared.take() {
            self.narrow.extend_from_slice(shared);
        }
        // 65,535 is the primitive-restart index, which glTF and WebGL forbid.
        if self.wide.is_empty() && triangle.iter().all(|&index| index < u32::from(u16::MAX)) {
            self.narrow.extend(triangle.map(|index| index as u16));
        } else {
            self.wide.extend(self.narrow.drain(..).map(u32::from));
            self.wide.extend(triangle);
        }
    }

    /// Removes every triangle and keeps the memory.
    pub fn clear(&mut self) {
        self.shared = None;
        self.narrow.clear();
        self.wide.clear();
    }

    pub(crate) fn share(&mut self, indices: &'static [u16]) {
        self.clear();
        self.shared = Some(indices);
    }

    /// Bytes that belong to this mesh alone.
    pub(crate) fn own_bytes(&self) -> usize {
        size_of_val(&self.narrow[..]) + size_of_val(&self.wide[..])
    }

    pub(crate) fn shrink(&mut self) {
        self.narrow.shrink_to_fit();
        self.wide.shrink_to_fit();
    }

    pub(crate) fn capacity_bytes(&self) -> usize {
        2 * self.narrow.capacity() + 4 * self.wide.capacity()
    }

    fn short(&self) -> &[u16] {
        self.shared.unwrap_or(&self.narrow)
    }
}

impl PartialEq for Indices {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl Extend<[u32; 3]> for Indices {
    fn extend<T: IntoIterator<Item = [u32; 3]>>(&mut self, triangles: T) {
        triangles.into_iter().for_each(|triangle| self.push(triangle));
    }
}

impl FromIterator<[u32; 3]> for Indices {
    fn from_iter<T: IntoIterator<Item = [u32; 3]>>(triangles: T) -> Self {
        let mut indices = Self::default();
        indices.extend(triangles);
        indices
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn indices_widen_at_the_restart_index_and_keep_their_order() {
        let mut indices = Indices::default();
        indices.share(&[0, 1, 2]);
        indices.push([3, 4, 65_534]);
        assert_eq!(indices.as_u16(), Some(&[0, 1, 2, 3, 4, 65_534][..]));
        assert_eq!(indices.shared_id(), None);
        indices.extend([[5, 6, 65_535], [7, 8, 9]]);
        assert_eq!(indices.as_u32(), Some(&[0, 1, 2, 3, 4, 65_534, 5, 6, 65_535, 7, 8, 9][..]));
        assert_eq!((indices.as_u16(), indices.as_bytes().len()), (None, 48));
    }
}
