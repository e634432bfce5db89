// A colony whose ants draw from one random stream, one after another. It has one warp, and a work item is one ant.
#pragma once
#include "searches/ant_clique.cuh"

SEARCH ant_clique(Job first_job, Leg leg) {
    const Job& job = job_of_replica(first_job);
    run_work_items(job, leg, [&](Replica& replica, PopulationState& population, int colony, Crew<1> crew) {
        if (population.stage <= BUILDING) {
            if (!construct(job, replica, population, colony, 0, crew)) return false;
            keep_if_best(replica);
            record_clique(job, replica, colony, population.cycle, population.member);
            count_ants(job, population, 1);
        }
        if (population.stage == EXCHANGING && !exchange_two_for_one(replica, population, crew)) return false;
        return population.stage == BETWEEN_ITEMS || end_cycle(job, replica, population, colony, crew);
    });
}
