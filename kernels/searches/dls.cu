#pragma once
#include "searches/dls.cuh"
